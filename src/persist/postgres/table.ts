import { setTimeout as sleep } from "node:timers/promises";
import { PlanError } from "../../index.js";
import { quote } from "../../internal.js";
import {
  isConflict,
  isDuplicateTable,
  isForeignTable,
  isMissingTable,
  isTransient,
} from "./errors.js";
import { type Statements, statementsFor } from "./statements.js";

/** What the store uses of a `Pool` of `pg`. */
export interface PostgresPool {
  query(config: { text: string; values: unknown[] }): Promise<{ rows: unknown[] }>;
  on?(event: "error", listener: () => void): unknown;
  readonly ending?: boolean;
}

const ATTEMPTS = 3;
const ATTEMPTS_IN_CONFLICT = 20;
const RETRY_DELAY = 20;

const watchedPools = new WeakSet<PostgresPool>();

/** Sends the store's statements to its table. */
export class Table {
  readonly #statements: Statements;
  #creating: Promise<void> | undefined;

  /** A statement that has no answer within `timeout` ms is taken for lost. */
  constructor(
    private readonly pool: PostgresPool,
    private readonly name: string,
    private readonly timeout: number,
  ) {
    this.#statements = statementsFor(name);
    // A pool drops an idle connection that fails, and then ends the process if nobody listens.
    if (!watchedPools.has(pool)) pool.on?.("error", () => {});
    watchedPools.add(pool);
  }

  get isPoolEnded(): boolean {
    return this.pool.ending === true;
  }

  /** Whether a statement that has failed with this error may succeed later. */
  mayRecover(error: unknown): boolean {
    return !this.isPoolEnded && isTransient(error);
  }

  /** Gives a statement's rows, or none if the table is missing. It tries again if a connection fails. */
  async query<Row>(statement: keyof Statements, values: unknown[] = []): Promise<Row[]> {
    for (let attempt = 1; ; attempt++) {
      try {
        // The time grows, in case the statement was only large.
        return await this.queryOnce<Row>(
          statement,
          values,
          this.timeout * Math.min(attempt, ATTEMPTS) ** 2,
        );
      } catch (error) {
        const limit = isConflict(error) ? ATTEMPTS_IN_CONFLICT : ATTEMPTS;
        if (attempt >= limit || !this.mayRecover(error)) throw error;
        await sleep(RETRY_DELAY * attempt * Math.random());
      }
    }
  }

  /** Like `query`, with one attempt. `take` makes the table if it is missing. */
  async queryOnce<Row>(statement: keyof Statements, values: unknown[], ms: number): Promise<Row[]> {
    try {
      return (await this.#send(statement, values, ms).catch(async (error) => {
        if (!isMissingTable(error)) throw error;
        if (statement !== "take") return [];
        await this.#create(ms);
        return this.#send(statement, values, ms);
      })) as Row[];
    } catch (cause) {
      if (!isForeignTable(cause)) throw cause;
      const message = `The table ${quote(this.name)} was not made by \`postgresStore\`. Give the store another \`table\`.`;
      throw new PlanError("invalid-plan", message, { cause });
    }
  }

  /** Only a missing table is made, so a role that may not make one can use one that is there. */
  #create(ms: number): Promise<void> {
    const create = async (): Promise<void> => {
      try {
        await this.#send("create", [], ms);
      } catch (error) {
        if (!isDuplicateTable(error)) throw error;
      } finally {
        this.#creating = undefined;
      }
    };
    this.#creating ??= create();
    return this.#creating;
  }

  /** `query_timeout` has the pool drop a silent connection. The timer also covers the wait for one. */
  #send(statement: keyof Statements, values: unknown[], ms: number): Promise<unknown[]> {
    const config = { text: this.#statements[statement], values, query_timeout: ms };
    return new Promise((resolve, reject) => {
      const answer = this.pool.query(config);
      const giveUp = (): void =>
        reject(new Error(`PostgreSQL gave no answer, or its pool no connection, within ${ms} ms.`));
      const timer = setTimeout(giveUp, ms);
      answer.then(({ rows }) => resolve(rows), reject).finally(() => clearTimeout(timer));
    });
  }
}
