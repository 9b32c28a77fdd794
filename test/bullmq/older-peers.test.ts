// The tests that depend most on BullMQ's keys and methods, on the oldest versions that the docs name.
import { Queue } from "bullmq";
import { Queue as OldQueue } from "bullmq-5";
import { Redis } from "ioredis";
import { Redis as OldRedis } from "ioredis-5";
import { expect, test, vi } from "vitest";
import "./controls.test.js";
import "./deploys.test.js";
import "./outages.test.js";
import "./permanent-errors.test.js";

vi.mock("bullmq", () => import("bullmq-5"));
vi.mock("ioredis", () => import("ioredis-5"));

test("the older versions are the ones in use", () => {
  expect(Queue).toBe(OldQueue);
  expect(Redis).toBe(OldRedis);
});
