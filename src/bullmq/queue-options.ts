import { Queue } from "bullmq";
import { PlanError } from "../index.js";
import {
  type Expectation,
  type Fields,
  hasMethods,
  isName,
  isRecord,
  NAME,
  RECORD,
} from "../internal.js";
import { DEFAULT_PREFIX } from "./redis/keys.js";

/** Where Redis is. Any other option of ioredis, such as `tls`, is passed on. */
export interface ConnectionOptions {
  host?: string | undefined;
  port?: number | undefined;
  /** A Unix socket. */
  path?: string | undefined;
  url?: string | undefined;
  [option: string]: unknown;
}

/** A `redis://` URL, options, or an ioredis client, of which only the options are used. */
export type Connection = string | ConnectionOptions | { readonly options: object };

/** What an executor and its workers both take. */
export interface QueueOptions {
  connection: Connection;
  /** The BullMQ queue. Give each plan its own. Default: `"planchart"`. */
  queue?: string | undefined;
  /** BullMQ's `prefix`. With one of your own, every key begins with it. Default: `"bull"`. */
  prefix?: string | undefined;
  /** How long Redis may take to answer at first, before that is an error. Default: 5000. */
  connectTimeout?: number | undefined;
}

export interface QueueSettings {
  readonly connection: ConnectionOptions;
  readonly queue: string;
  readonly prefix: string;
  readonly connectTimeout: number;
}

/** A time that one timer can hold, and that Redis takes as an expiry. */
export const DURATION: Expectation<number> = [
  "a whole number from 1 to 2,147,483,647",
  (value) => Number.isInteger(value) && (value as number) >= 1 && (value as number) < 2 ** 31,
];

const CONNECTION: Expectation<ConnectionOptions> = [
  "a URL, an ioredis client, or options with a `host`, `port`, `path`, `url` or `sentinels`",
  (value) =>
    isRecord(value) && ["host", "port", "path", "url", "sentinels"].some((at) => value[at]),
];

const isRedisUrl = (url: unknown): boolean =>
  isName(url) && /^rediss?:\/\/[^/]/.test(url) && URL.canParse(url);

function parseConnection(fields: Fields, given: unknown): ConnectionOptions {
  const client = hasMethods(given, "duplicate") ? (given as Record<string, unknown>) : undefined;
  if (client?.isCluster) fields.refuse("connection", "cannot be a Redis Cluster.");
  const options = client ? client.options : isName(given) ? { url: given } : given;
  const connection = fields.required("connection", options, CONNECTION);
  // The URL is not quoted, since it may hold a password.
  if (connection.url !== undefined && !isRedisUrl(connection.url)) {
    fields.refuse(
      "connection",
      "must be a URL of the form redis://host:port or rediss://host:port.",
    );
  }
  if (connection.keyPrefix || /[?&]keyPrefix=/.test(connection.url ?? "")) {
    fields.refuse("connection", "cannot have a `keyPrefix`: use `queue` or `prefix`.");
  }
  return connection;
}

/** BullMQ does not export its version, so a method that the older ones lack stands in for it. */
function checkBullmq(): void {
  if ("setGlobalRateLimit" in Queue.prototype) return;
  throw new PlanError("invalid-plan", "planchart/bullmq needs BullMQ 5.81 or later.");
}

/** Checks the shared options, and that there are no others than those and `own`. */
export function parseQueueOptions(
  fields: Fields,
  options: QueueOptions,
  own: readonly string[],
): QueueSettings {
  checkBullmq();
  fields.required("options", options, RECORD);
  fields.only(options, ["connection", "queue", "prefix", "connectTimeout", ...own]);
  return {
    connection: parseConnection(fields, options.connection),
    queue: fields.optional("queue", options.queue, NAME) ?? "planchart",
    prefix: fields.optional("prefix", options.prefix, NAME) ?? DEFAULT_PREFIX,
    connectTimeout: fields.optional("connectTimeout", options.connectTimeout, DURATION) ?? 5000,
  };
}
