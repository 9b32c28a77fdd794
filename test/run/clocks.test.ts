import { createPlan } from "planchart";
import { afterEach, describe, expect, test, vi } from "vitest";

const HOUR = 3_600_000;
const TIMERS = ["setTimeout", "clearTimeout"];

afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
});

describe.each([
  ["the timers, the date and the steady time", [...TIMERS, "Date", "performance"]],
  ["the timers and the date", [...TIMERS, "Date"]],
])("with %s faked", (_, toFake) => {
  test.each([-HOUR, 0, HOUR])(
    "a step of %d ms changes no rate, backoff or timeout",
    async (step) => {
      vi.useFakeTimers({ toFake, now: 10 * HOUR });
      const resources = { api: { limit: 2, per: 100_000 } };
      const queue = createPlan({ open: true, resources }).start();
      const events = [];
      let elapsed = 0;
      const pass = async (seconds) => {
        for (let left = seconds; left > 0; left--) {
          await vi.advanceTimersByTimeAsync(0);
          elapsed++;
          await vi.advanceTimersByTimeAsync(1000);
        }
      };
      const call = () => queue.add({ uses: { api: 1 }, run: () => events.push(`call ${elapsed}`) });
      const flaky = ({ attempt }) =>
        attempt > 1 ? events.push(`retry ${elapsed}`) : Promise.reject();
      const slow = ({ signal }) =>
        new Promise((end) => {
          signal.onabort = () => end(events.push(`timeout ${elapsed}`));
        });
      call();
      queue.add("flaky", { retry: { times: 1, delay: 60_000 }, run: flaky });
      queue.add({ timeout: 70_000, run: slow });
      await pass(30);
      call();
      await pass(10);
      vi.setSystemTime(Date.now() + step);
      expect(Number(/in (\d+) ms/.exec(queue.explain("flaky").text)[1])).toBeLessThanOrEqual(
        60_000,
      );
      const last = [call(), call()][1];
      await pass(200);
      expect(events).toEqual([
        "call 0",
        "call 30",
        "retry 60",
        "timeout 70",
        "call 100",
        "call 130",
      ]);
      expect(last.report().startedAt).toBe(10 * HOUR + step + 130_000);
      expect(queue.outline().resources[0].used).toBe(0);
    },
  );
});

test("a save from before the clock was set back waits no longer than it would have", async () => {
  vi.useFakeTimers({ now: 10 * HOUR });
  const plan = createPlan({ resources: { api: { limit: 1, per: 500 } } }).task("a", {
    uses: { api: 1 },
    retry: { times: 1, delay: 300 },
    run: ({ attempt }) => attempt > 1 || Promise.reject(),
  });
  const first = plan.start();
  await vi.advanceTimersByTimeAsync(0);
  const restore = first.save();
  first.actor.stop();
  expect(restore.windows[0].at).toBe(10 * HOUR + 500);
  vi.setSystemTime(9 * HOUR);
  const second = plan.start({ restore });
  await vi.advanceTimersByTimeAsync(500);
  expect(second.status).toBe("done");
});

test.each([
  ["the date is pinned", () => vi.spyOn(Date, "now").mockReturnValue(0)],
  ["all time is faked", () => vi.useFakeTimers()],
])("endless retries let the event loop turn when %s", async (_, pin) => {
  let isUp = false;
  setTimeout(() => (isUp = true));
  pin();
  const run = ({ attempt }) => (isUp || attempt > 20_000 ? isUp : Promise.reject());
  expect(await createPlan().task("connect", { retry: Infinity, run }).run()).toEqual({
    connect: true,
  });
});

test("instant tasks end under fake timers, with no MessageChannel", async () => {
  vi.stubGlobal("MessageChannel", undefined);
  vi.useFakeTimers({ toFake: TIMERS });
  const tasks = Object.fromEntries(Array.from({ length: 1000 }, (_, at) => [`t${at}`, () => at]));
  expect((await createPlan({ concurrency: 4, tasks }).start().done).status).toBe("done");
});

test("a rate's window keeps the process alive only while a task waits for it", async () => {
  const timers = vi.spyOn(globalThis, "setTimeout");
  const keptAlive = () => timers.mock.results.filter(({ value }) => value.hasRef()).length;
  const queue = createPlan({ open: true, resources: { api: { limit: 1, per: 60_000 } } }).start();
  const call = () => queue.add({ uses: { api: 1 }, run() {} });
  await call().result();
  expect([timers.mock.calls.length, keptAlive()]).toEqual([1, 0]);
  const waiting = call();
  queue.flush();
  expect(keptAlive()).toBe(1);
  waiting.cancel();
  queue.flush();
  expect(keptAlive()).toBe(0);
  await queue.cancel();
});
