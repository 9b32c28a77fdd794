import type { QueueBaseOptions } from "bullmq";
import { Redis, type RedisOptions } from "ioredis";
import { PlanError } from "../../index.js";
import { defer, describeError } from "../../internal.js";
import type { ConnectionOptions } from "../queue-options.js";
import { settlesWithin } from "../settles-within.js";
import { hintFor, ignore, isFromReplica, isPermanent } from "./errors.js";
import type { Keys } from "./keys.js";
import { QUEUE_SCRIPTS, type QueueScriptReplies } from "./queue-scripts.js";
import { RUN_SCRIPTS, type RunScriptReplies } from "./run-scripts.js";

const SCRIPTS = Object.entries({ ...RUN_SCRIPTS, ...QUEUE_SCRIPTS });
type ScriptReplies = RunScriptReplies & QueueScriptReplies;

const RETRY_MS = 250;
const STEP_MS = 100;

/** A user's options override these. */
const DEFAULTS: RedisOptions = {
  // Well above the longest blocking read, so that only a dead connection is silent for so long.
  socketTimeout: 20_000,
  disconnectTimeout: 200,
  // After a failover, the same address may lead to the new master.
  reconnectOnError: isFromReplica,
};

/**
 * These override a user's options: a command waits for Redis, however long that takes, and replies
 * have the shapes that this code and BullMQ expect.
 */
const FIXED: RedisOptions & { replyMapping: "legacy" } = {
  replyMapping: "legacy",
  stringNumbers: false,
  maxRetriesPerRequest: null,
  commandTimeout: undefined,
  enableOfflineQueue: true,
  autoResendUnfulfilledCommands: true,
  lazyConnect: false,
  retryStrategy: (times) => Math.min(times * 50, 1000),
};

type Script = (...parts: (string | number | readonly (string | number)[])[]) => Promise<never>;

const textOf = (error: unknown): string =>
  describeError(error) || String((error as { code?: string }).code);

/** One connection to Redis, which outlasts any outage until it is closed. */
export class RedisClient {
  readonly redis: Redis;
  /** Called when `currentError` may have changed. */
  onChange = (): void => {};
  /** Called when a command meets an error that no retry can mend. */
  onCommandRefused = (_: PlanError): void => {};
  /** Called for such an error that belongs to no command of ours, as when the password is wrong. */
  onRefused = (_: PlanError): void => {};
  #error: unknown;
  #failingCommands = 0;
  #closed = false;
  #ready = defer<void>();
  readonly #wakeUps = new Set<() => void>();

  constructor({ url, ...given }: ConnectionOptions) {
    const options = { ...DEFAULTS, ...given, ...FIXED };
    this.redis = url === undefined ? new Redis(options as never) : new Redis(url, options as never);
    for (const [name, lua] of SCRIPTS) this.redis.defineCommand(name, { lua });
    this.redis.on("error", (error) => {
      this.#error = error;
      this.reportIfPermanent(error);
      // When it cannot select its database, ioredis would go on in the first.
      if (isPermanent(error) && this.redis.status === "connect") this.redis.disconnect(true);
      this.onChange();
    });
    this.redis.on("ready", () => {
      if (this.#failingCommands === 0) this.#error = undefined;
      this.#ready.resolve();
      this.redis.once("close", () => {
        this.#ready = defer();
        this.onChange();
      });
      this.onChange();
    });
  }

  get isClosed(): boolean {
    return this.#closed;
  }

  get isUp(): boolean {
    return this.redis.status === "ready" && this.#failingCommands === 0;
  }

  /** Resolves when there is a connection. */
  get ready(): Promise<void> {
    return this.#ready.promise;
  }

  /** Names the server, and the latest error if there is one. It never holds a password. */
  get description(): string {
    return this.#error === undefined ? this.#server : `${this.#server} (${textOf(this.#error)})`;
  }

  get #server(): string {
    const { path, host, port, sentinels, name } = this.redis.options;
    return `Redis at ${sentinels ? `the master ${name}` : (path ?? `${host}:${port}`)}`;
  }

  /** Why Redis cannot be used now, if it is known that it cannot. */
  get currentError(): unknown {
    return this.isUp ? undefined : this.#error;
  }

  /** Has a BullMQ `Queue` or `Worker` use this connection. */
  bullmqOptions({ prefix }: Keys): QueueBaseOptions & { prefix: string } {
    return {
      connection: this.redis,
      prefix,
      // The check takes `INFO`, which restricted users lack, and BullMQ never recovers if it fails.
      skipVersionCheck: true,
      // BullMQ 5 leaves a rejection unhandled if it is closed during that wait.
      skipWaitingForReady: true,
    };
  }

  /** Gives the warning that is part of BullMQ's version check, if the user may ask for `INFO`. */
  warnOfEviction(): void {
    this.redis.info("memory").then((info) => {
      const policy = /maxmemory_policy:(\S+)/.exec(info)?.[1] ?? "noeviction";
      if (policy === "noeviction") return;
      console.warn(`${this.#server} may evict jobs: its policy is ${policy}, not noeviction.`);
    }, ignore);
  }

  readonly reportIfPermanent = (error: unknown): void => {
    if (!this.#closed && isPermanent(error)) this.onRefused(this.#toRefusal(error));
  };

  #toRefusal(cause: unknown): PlanError {
    const text = textOf(cause).replace(/( script: \w+, on @user_script:\d+)?\.?$/, "");
    const message = `${this.#server} cannot be used: ${text}.${hintFor(cause)}`;
    return new PlanError("closed", message, { cause });
  }

  /** Runs a script as `retry` runs a command. */
  runScript<Name extends keyof ScriptReplies>(
    name: Name,
    keys: readonly string[],
    values: readonly (string | number)[] = [],
  ): Promise<ScriptReplies[Name] | undefined> {
    const scripts = this.redis as unknown as Record<Name, Script>;
    return this.retry(() => scripts[name](keys.length, keys, values));
  }

  /** Has the commands of this turn of the event loop go out in one system call. */
  corkWrites(): void {
    const { stream, status } = this.redis;
    if (status !== "ready" || stream.writableCorked) return;
    stream.cork();
    setImmediate(() => setImmediate(() => stream.uncork()));
  }

  /** Sends what `corkWrites` has held back, for a command that cannot wait for the event loop. */
  flushWrites(): void {
    this.redis.stream?.uncork();
  }

  /**
   * Repeats a command for as long as Redis refuses it for a time, as when it is out of memory.
   * Resolves to nothing if the client is closed first.
   *
   * @throws `closed` on an error that no retry can mend.
   */
  async retry<T>(command: () => Promise<T>): Promise<T | undefined> {
    let failed = false;
    try {
      while (!this.#closed) {
        try {
          return await command();
        } catch (error) {
          if (isPermanent(error) && !this.#closed) {
            const refusal = this.#toRefusal(error);
            this.onCommandRefused(refusal);
            throw refusal;
          }
          if (!failed) this.#failingCommands++;
          failed = true;
          this.#error = error;
          if (!this.#closed) this.onChange();
          await this.sleep(RETRY_MS);
        }
      }
      return undefined;
    } finally {
      if (failed && --this.#failingCommands === 0 && !this.#closed) this.onChange();
    }
  }

  /**
   * Whether a promise resolves before `ms` are over and the client is closed. The time is counted in
   * steps, so that a body that blocks the thread is not taken for a silent server.
   */
  async settlesInTime(ms: number, promise: Promise<unknown>): Promise<boolean> {
    for (let left = ms; left > 0 && !this.#closed; left -= STEP_MS) {
      if (await settlesWithin(Math.min(left, STEP_MS), promise)) return !this.#closed;
    }
    return false;
  }

  /** Waits for a promise for `ms` at most, and only for as long as Redis is not known to be down. */
  async waitWhileUp(ms: number, promise: Promise<unknown>): Promise<void> {
    const isDown = (): boolean => this.redis.status === "reconnecting" || this.#failingCommands > 0;
    for (let left = ms; left > 0 && !isDown(); left -= STEP_MS) {
      if (await settlesWithin(Math.min(left, STEP_MS), promise)) return;
    }
  }

  /** Ends early when the client is closed. */
  sleep(ms: number): Promise<void> {
    return new Promise((resolve) => {
      if (this.#closed) return resolve();
      const wake = (): void => {
        clearTimeout(timer);
        this.#wakeUps.delete(wake);
        resolve();
      };
      const timer = setTimeout(wake, ms);
      this.#wakeUps.add(wake);
    });
  }

  close(): void {
    this.#closed = true;
    this.onChange = (): void => {};
    for (const wake of this.#wakeUps) wake();
    this.redis.disconnect();
  }
}
