import { Redis, type RedisOptions } from "ioredis";
import { defer, describeError } from "../internal.js";
import type { ConnectionOptions } from "./queue-options.js";
import { SCRIPTS, type ScriptReplies } from "./scripts.js";
import { settlesWithin } from "./settles-within.js";

const RETRY_MS = 250;
const STEP_MS = 100;

/** A user's options override these. */
const DEFAULTS: RedisOptions = {
  // Well above the longest blocking read, so that only a dead connection is silent for so long.
  socketTimeout: 20_000,
  disconnectTimeout: 200,
};

/** These override a user's options: a command waits for Redis, however long that takes. */
const FIXED: RedisOptions = {
  maxRetriesPerRequest: null,
  commandTimeout: undefined,
  enableOfflineQueue: true,
  autoResendUnfulfilledCommands: true,
  lazyConnect: false,
  retryStrategy: (times) => Math.min(times * 50, 1000),
};

type Script = (...parts: (string | number | readonly (string | number)[])[]) => Promise<never>;

/** One connection to Redis, which outlasts any outage until it is closed. */
export class RedisClient {
  readonly redis: Redis;
  /** Called when `currentError` may have changed. */
  onChange = (): void => {};
  #error: unknown;
  #failingCommands = 0;
  #closed = false;
  #ready = defer<void>();
  readonly #wakeUps = new Set<() => void>();

  constructor({ url, ...given }: ConnectionOptions) {
    const options = { ...DEFAULTS, ...given, ...FIXED };
    this.redis = url === undefined ? new Redis(options as never) : new Redis(url, options as never);
    for (const [name, lua] of Object.entries(SCRIPTS)) this.redis.defineCommand(name, { lua });
    this.redis.on("error", (error) => {
      this.#error = error;
      this.onChange();
    });
    this.redis.on("ready", () => {
      this.#error = undefined;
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
    const { path, host, port, sentinels, name } = this.redis.options;
    const address = sentinels ? `the master ${name}` : (path ?? `${host}:${port}`);
    if (this.#error === undefined) return `Redis at ${address}`;
    const cause = describeError(this.#error) || (this.#error as { code?: string }).code;
    return `Redis at ${address} (${cause})`;
  }

  /** Why Redis cannot be used now, if it is known that it cannot. */
  get currentError(): unknown {
    return this.isUp ? undefined : this.#error;
  }

  /** Runs a script until it works. Resolves to nothing if the client is closed first. */
  runScript<Name extends keyof ScriptReplies>(
    name: Name,
    keys: readonly string[],
    values: readonly (string | number)[] = [],
  ): Promise<ScriptReplies[Name] | undefined> {
    const scripts = this.redis as unknown as Record<Name, Script>;
    return this.retryForever(() => scripts[name](keys.length, keys, values));
  }

  /** Has the commands of this turn of the event loop go out in one system call. */
  corkWrites(): void {
    const { stream, status } = this.redis;
    if (status !== "ready" || stream.writableCorked) return;
    stream.cork();
    setImmediate(() => setImmediate(() => stream.uncork()));
  }

  /** Repeats a command that Redis refuses, as when it is out of memory or has become a replica. */
  async retryForever<T>(command: () => Promise<T>): Promise<T | undefined> {
    let failed = false;
    try {
      while (!this.#closed) {
        try {
          return await command();
        } catch (error) {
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
