import * as bullmq from "bullmq";

/**
 * Keeps a `Queue` or a `Worker` on Redis, whatever the application gave to `setDefaultBackendFactory`.
 * BullMQ 5 has no other backend and no such export, so there this is `undefined`.
 */
export const redisBackend = Object.entries(bullmq).find(
  ([name]) => name === "createRedisBackend",
)?.[1] as typeof bullmq.createRedisBackend;
