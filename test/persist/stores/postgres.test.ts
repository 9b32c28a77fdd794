import { once } from "node:events";
import { connect, createServer } from "node:net";
import pg from "pg";
import { createPlan } from "planchart";
import { openRun } from "planchart/persist";
import { postgresStore } from "planchart/persist/postgres";
import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { thrownBy } from "../../support/harness.js";
import { startPostgres } from "../../support/postgres.js";
import { findProgram } from "../../support/programs.js";
import { until } from "./hosts.js";

const now = { wait: false };
const times = (count, make) => Promise.all(Array.from({ length: count }, (_, at) => make(at)));
const isAppend = ({ text }) => text.includes("next_position + 1");

describe.runIf(findProgram("postgres"))("postgresStore", () => {
  let server;
  let tables = 0;
  beforeAll(async () => {
    server = await startPostgres();
    return server.close;
  });

  function createPool(settings = {}) {
    const pool = new pg.Pool({ ...server.connection, ...settings });
    onTestFinished(() => (pool.ending ? undefined : pool.end()));
    return pool;
  }

  /** `intercept(config, send)` stands between the store and its pool. `other` is a second replica. */
  function setUp({ lease, settings, intercept } = {}) {
    const [pool, table] = [createPool(settings), `runs_${++tables}`];
    const wrapped = { query: (config) => intercept(config, () => pool.query(config)) };
    const store = postgresStore(intercept ? wrapped : pool, { table, lease });
    const expire = () =>
      pool.query(`update ${table} set expires_at = '2000-01-01' where position = 0`);
    return { pool, table, store, expire, other: postgresStore(createPool(), { table }) };
  }

  test("makes its table once when replicas start together, and not for a read", async () => {
    const { pool, table, store } = setUp();
    expect([await store.keys(), await store.read("k")]).toEqual([[], []]);
    const indexes = async () =>
      (await pool.query("select from pg_indexes where tablename = $1", [table])).rowCount;
    expect(await indexes()).toBe(0);
    const logs = await times(12, () => postgresStore(createPool(), { table }).open("k", now));
    expect([logs.filter(Boolean).length, await indexes()]).toEqual([1, 2]);
  });

  test("works for a role that may not make a table, in a schema, once the table is there", async () => {
    const [admin, table] = [createPool(), "Shop.Order"];
    await admin.query(
      `create role clerk login; create schema "Shop"; grant usage on schema "Shop" to clerk`,
    );
    const store = postgresStore(createPool({ user: "clerk" }), { table });
    await expect(store.open("k", now)).rejects.toThrow("permission denied for schema Shop");
    await postgresStore(admin, { table }).remove("k");
    await admin.query(`grant select, insert, update, delete on "Shop"."Order" to clerk`);
    await (await store.open("k", now)).append("one");
    expect(await store.read("k")).toEqual(["one"]);
  });

  test("names the fix for a table that holds something else", async () => {
    const { pool, table, store } = setUp();
    await pool.query(`create table ${table} (id serial primary key, total int)`);
    for (const call of [() => store.open("k", now), () => store.keys(), () => store.read("k")]) {
      await expect(call()).rejects.toThrow("Give the store another `table`");
    }
  });

  test.each([
    ["one connection", { max: 1 }],
    ["serializable transactions", { options: "-c default_transaction_isolation=serializable" }],
  ])(
    "has 40 runs open on a pool with %s, and leaves no row of those it removes",
    async (_, settings) => {
      const { pool, table, store } = setUp({ settings });
      const plan = createPlan()
        .task("a", ({ input }) => input)
        .task("b", { needs: "a", run: ({ results }) => results.a + 1 });
      const open = (input) => openRun(plan, { store, key: `${input}`, input, onError: () => {} });
      await times(40, async (at) => (await open(at)).done);
      const stored = await times(40, async (at) => (await (await open(at)).done).results.b);
      expect(stored).toEqual(await times(40, (at) => at + 1));
      for (const key of await store.keys()) await store.remove(key);
      expect((await pool.query(`select from ${table}`)).rowCount).toBe(0);
    },
  );

  test("sends keys and records only as parameters", async () => {
    const texts = [];
    const { store } = setUp({ intercept: ({ text }, send) => texts.push(text) && send() });
    const log = await store.open("SECRET", now);
    await log.append("SECRET");
    await log.replace(["SECRET", ""]);
    expect(await store.read("SECRET")).toEqual(["SECRET", ""]);
    await log.close();
    expect(texts.join()).not.toContain("SECRET");
  });

  test("renews a lease on the database's clock", async () => {
    const { pool, table, store, other } = setUp({ lease: 2000 });
    await store.open("k", now);
    const expiry = async () =>
      +(await pool.query(`select expires_at from ${table}`)).rows[0].expires_at;
    const first = await expiry();
    await until(expiry).toBeGreaterThan(first);
    vi.setSystemTime("2100-01-01");
    onTestFinished(() => void vi.useRealTimers());
    expect(await other.open("k", now)).toBeUndefined();
  });

  test("refuses only the append that has lost its key, among those that are sent together", async () => {
    const { store, other, expire } = setUp();
    const logs = await times(3, (at) => store.open(`${at}`, now));
    await expire();
    await (await other.open("1", now)).append("other");
    const outcomes = await times(3, (at) => logs[at].append(`é${at}`).catch((it) => it.code));
    expect(outcomes).toEqual([undefined, "locked", undefined]);
    expect(logs.map((log) => log.lost.aborted)).toEqual([false, true, false]);
    expect(await times(3, (at) => store.read(`${at}`))).toEqual([["é0"], ["other"], ["é2"]]);
    await logs[1].close();
    expect(await store.open("1", now)).toBeUndefined();
  });

  test("refuses a compaction by an owner whose key was taken and freed again", async () => {
    const { store, other, expire } = setUp();
    const log = await store.open("k", now);
    await expire();
    const second = await other.open("k", now);
    await second.append("other").finally(second.close);
    await expect(log.replace([])).rejects.toMatchObject({ code: "locked" });
    expect(await store.read("k")).toEqual(["other"]);
  });

  test("does each thing once when the first reply to every statement is lost", async () => {
    let sent = 0;
    const intercept = async (_, send) => {
      const answer = await send();
      if (++sent % 2 === 1) throw new Error("Connection terminated unexpectedly");
      return answer;
    };
    const { store, other } = setUp({ intercept });
    await other.remove("k");
    const log = await store.open("k", now);
    await log.replace(["one"]);
    for (const record of ["two", "two"]) await log.append(record);
    await log.close();
    expect(await other.read("k")).toEqual(["one", "two", "two"]);
    expect(await other.open("k", now)).toBeDefined();
  });

  test("stores an append once that failed after it was stored, and ignores writes that come late", async () => {
    const late = [];
    let fault;
    const intercept = async (config, send) => {
      if (!fault) return send();
      if (isAppend(config)) await send();
      late.push(send);
      throw new Error(fault);
    };
    const { store } = setUp({ intercept });
    const log = await store.open("k", now);
    fault = "no reply";
    await expect(log.replace(["stale"])).rejects.toThrow(fault);
    await expect(log.append("one")).rejects.toThrow(fault);
    fault = undefined;
    for (const record of ["one", "two"]) await log.append(record);
    for (const send of late) await send();
    expect(await store.read("k")).toEqual(["one", "two"]);
  });

  test("goes on when its connection dies with no event", async () => {
    const links = [];
    const proxy = createServer((client) => {
      const upstream = connect(server.connection.port, server.connection.host);
      for (const socket of [client, upstream]) links.push(socket.on("error", () => {}));
      client.pipe(upstream).pipe(client);
    }).listen(0, server.connection.host);
    await once(proxy, "listening");
    onTestFinished(() => void proxy.close(links.forEach((socket) => void socket.destroy())));
    const { store } = setUp({ lease: 400, settings: { port: proxy.address().port, max: 1 } });
    const log = await store.open("k", now);
    for (const socket of links) socket.unpipe();
    await log.append("one").finally(log.close);
    expect(await store.read("k")).toEqual(["one"]);
  });

  test("keeps a run, and a wait for a key, through a restart of PostgreSQL that outlasts the lease", async () => {
    const { store, other } = setUp({ lease: 100 });
    const held = await other.open("held", now);
    const waiting = store.open("held", { wait: true });
    const [calls, errors] = [[], []];
    const plan = createPlan()
      .task("charge", () =>
        run
          .stored()
          .then(server.kill)
          .then(() => calls.push("charge")),
      )
      .task("ship", { needs: "charge", run: () => calls.push("ship") });
    const run = await openRun(plan, { store, key: "k", onError: (error) => errors.push(error) });
    await until(() => errors).toHaveLength(1);
    expect([calls, run.explain("ship").text]).toEqual([
      ["charge"],
      expect.stringContaining("ECONNREFUSED"),
    ]);
    await server.revive();
    expect((await run.done).status).toBe("done");
    await (await openRun(plan, { store: other, key: "k" })).done;
    expect(calls).toEqual(["charge", "ship"]);
    await held.close();
    expect(await waiting).toBeDefined();
  });

  test("gives a key up when the database has gone back in time, and so leaves no gap", async () => {
    const { pool, table, store, other } = setUp();
    const log = await store.open("k", now);
    await log.append("one");
    await pool.query(`create table backup as table ${table}`);
    await log.append("two");
    await pool.query(`truncate ${table}; insert into ${table} table backup`);
    await expect(log.append("three")).rejects.toThrow("no longer has all of its writes");
    await log.close();
    expect([await other.read("k"), !!(await other.open("k", now))]).toEqual([["one"], true]);
  });

  test.each([
    ["its pool is ended", ({ pool }) => pool.end(), "its pool was ended"],
    [
      "its table is dropped",
      ({ pool, table }) => pool.query(`drop table ${table}`),
      "were deleted",
    ],
  ])("tells an idle owner when %s", async (_, act, why) => {
    const given = setUp({ lease: 200 });
    const log = await given.store.open("k", now);
    await act(given);
    await until(() => log.lost.reason?.message).toContain(why);
    await log.close();
  });

  test("refuses a key that lacks its last row, and can still remove it", async () => {
    const { pool, table, store } = setUp();
    const log = await store.open("k", now);
    await log.replace(["one", "two"]).finally(log.close);
    await pool.query(`delete from ${table} where position = 2`);
    await expect(store.read("k")).rejects.toMatchObject({ code: "invalid-save" });
    await store.remove("k");
    expect(await store.read("k")).toEqual([]);
  });
});

test.each([
  [["postgres://user:secret@db"], /`pool` must be a `Pool` of the package pg, but got a string\.$/],
  [[{}], "`pool` must be a `Pool`"],
  [[new pg.Client()], "got a `Client`"],
  [[new pg.Pool(), { table: 'runs"; --' }], "`table` must be `name` or `schema.name`"],
  [[new pg.Pool(), { lease: 15 }], "`lease` must be a whole number of milliseconds"],
  [[new pg.Pool(), { tabel: "runs" }], "`tabel` is not a known field"],
])("postgresStore refuses what it cannot use: %#", (args, message) => {
  expect(thrownBy(() => postgresStore(...args)).message).toMatch(message);
});
