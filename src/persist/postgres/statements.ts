// Table format 1. The rows of a key share an `id`. The one at position 0 is its head, which holds the
// key and its lease. The rows from `first_position` to before `next_position` hold its records.
//
// Each operation is one statement. So it needs no session, which a pooler would not keep, and a process
// that freezes holds no row lock. Each may be sent twice, or arrive late, and does no harm.

export type Statements = ReturnType<typeof statementsFor>;

/** The advisory lock under which tables are made. The number is arbitrary. */
const CREATION_LOCK = "8100956935118481512";

const expiry = (ms: string): string =>
  `clock_timestamp() + ${ms}::integer * interval '1 millisecond'`;

/** Takes the id, the token, the last version that was confirmed, and the version of this write. */
const MAY_WRITE = "id = $1 and position = 0 and token = $2 and version >= $3 and version < $4";

/** `name` has been checked, and has no quotes in it. */
export function statementsFor(name: string) {
  const table = `"${name.replace(".", '"."')}"`;
  // Statements that change several heads lock them in one order, and so cannot deadlock.
  const locked = `locked as (
    select id from ${table} where id = any($1::bytea[]) and position = 0 order by id for update
  )`;
  return {
    /** These are sent as one query, and so are one transaction. */
    create: `
      select pg_advisory_xact_lock(${CREATION_LOCK});
      create table ${table} (
        id bytea not null,
        position bigint not null,
        data bytea not null,
        token text,
        expires_at timestamptz,
        version bigint,
        first_position bigint,
        next_position bigint,
        primary key (id, position)
      );
      create index on ${table} (id) where position = 0`,

    take: `
      insert into ${table} as head
        (id, position, data, token, expires_at, version, first_position, next_position)
      values ($1, 0, $3, $2, ${expiry("$4")}, 0, 1, 1)
      on conflict (id, position) do update
      set token = $2, expires_at = ${expiry("$4")},
        version = head.version + (head.token is distinct from $2)::integer
      where head.token is null or head.token = $2 or head.expires_at < clock_timestamp()
      returning version::text`,

    renew: `
      with ${locked}
      update ${table} as head set expires_at = ${expiry("$3")}
      from locked join unnest($1::bytea[], $2::text[]) as held (id, token) using (id)
      where head.id = held.id and head.position = 0 and head.token = held.token
      returning head.token`,

    /** A key that has no records leaves no row behind. */
    free: `
      with unused as (
        delete from ${table}
        where id = $1 and position = 0 and token = $2 and first_position = next_position
        returning id
      ), records as (
        delete from ${table} where id = (select id from unused) and position > 0
      )
      update ${table} set token = null, expires_at = null
      where id = $1 and position = 0 and token = $2 and first_position < next_position`,

    append: `
      with head as (
        update ${table} set version = $4, next_position = next_position + 1
        where ${MAY_WRITE}
        returning next_position
      )
      insert into ${table} (id, position, data)
      select $1, next_position - 1, $5 from head
      returning $2 as token`,

    /** Takes a list for each of the first four values of `append`, and the records from `packRecords`. */
    appendMany: `
      with ${locked}, heads as (
        update ${table} as head set version = sent.version, next_position = next_position + 1
        from locked join unnest(
          $1::bytea[], $2::text[], $3::bigint[], $4::bigint[], $6::integer[], $7::integer[]
        ) as sent (id, token, confirmed, version, start, size) using (id)
        where head.id = sent.id and head.position = 0 and head.token = sent.token
          and head.version >= sent.confirmed and head.version < sent.version
        returning head.id, head.token, next_position, start, size
      ), added as (
        insert into ${table} (id, position, data)
        select id, next_position - 1, substring($5::bytea from start + 1 for size) from heads
      )
      select token from heads`,

    replace: `
      with head as (
        update ${table}
        set version = $4, first_position = next_position,
          next_position = next_position + cardinality($6::integer[])
        where ${MAY_WRITE}
        returning first_position
      ), removed as (
        delete from ${table}
        where id = $1 and position > 0 and position < (select first_position from head)
      ), added as (
        insert into ${table} (id, position, data)
        select $1, first_position + number - 1, substring($5::bytea from start + 1 for size)
        from head, unnest($6::integer[], $7::integer[]) with ordinality as record (start, size, number)
      )
      select 1 from head`,

    version: `select version::text from ${table} where id = $1 and position = 0 and token = $2`,

    /** Gives the head and then the records. Text is safe from the type parsers that a pool may have. */
    read: `
      select token, (next_position - first_position)::text as count,
        case when position > 0 then encode(data, 'base64') end as record
      from ${table}
      where id = $1 and (position = 0 or position >= coalesce(
        (select first_position from ${table} where id = $1 and position = 0), 0))
      order by position`,

    keys: `
      select encode(data, 'base64') as key from ${table}
      where position = 0 and first_position < next_position`,
  };
}
