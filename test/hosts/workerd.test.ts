import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { SCENARIOS } from "./scenarios.js";
import { startWorkerd } from "./workerd.js";

// The earlier date has no `MessageChannel`.
describe.concurrent.each(["2025-01-01", "2026-12-01"])("on workerd", (date) => {
  // One test's requests could keep a queue going that another test expects to go on by itself.
  describe(`with the compatibility date ${date}`, { concurrent: false }, () => {
    let workerd;
    beforeAll(async () => {
      workerd = await startWorkerd("test/hosts/workerd-worker.ts", date);
    });
    afterAll(() => workerd?.close());

    async function ask(route, argument = null, body = "") {
      const query = new URLSearchParams({ with: JSON.stringify(argument) });
      const logged = workerd.log().length;
      const response = await fetch(`${workerd.url}/${route}?${query}`, { method: "POST", body });
      if (!response.ok) throw new Error(`workerd says: ${workerd.log().slice(logged)}`);
      return response.json();
    }

    /** Waits for a job to have started. On a busy machine it may also have ended. */
    async function untilRunning(job, answer) {
      let hasEnded = false;
      Promise.allSettled([answer]).then(() => (hasEnded = true));
      while (!hasEnded && (await ask("running", job)) === 0);
    }

    test.each(Object.keys(SCENARIOS))("%s", async (name) => {
      expect(await ask("scenario", name)).toEqual(SCENARIOS[name].expected);
    });

    test("each job of a shared queue sees the store of its add", async () => {
      expect(await ask("stores")).toEqual(["north", "south", "east"]);
    });

    describe.each([
      { kind: "parallel" },
      { kind: "serial" },
      { kind: "rated" },
      { kind: "serial", failures: 1 },
    ])("a long-lived queue (%j) serves", (job) => {
      const names = ["a", "b", "c"];
      const enqueue = (queue, name, more = {}) =>
        ask("enqueue", { ...job, ...more, queue: JSON.stringify([queue, job]) }, name);

      test("one request after another", async () => {
        for (const name of names) expect(await enqueue("in turn", name)).toBe(name);
      });

      test("requests that overlap", async () => {
        const answers = names.map((name) => enqueue("at once", name, { takes: 100 }));
        expect(await Promise.all(answers)).toEqual(names);
      });

      test("a later request's timeout, and goes on", async () => {
        expect(await enqueue("timeout", "a")).toBe("a");
        expect(await enqueue("timeout", "b", { takes: 600_000, timeout: 20 })).toBe("timeout");
        expect(await enqueue("timeout", "c")).toBe("c");
      });
    });

    test.each(["room", "idle"])("a request may wait only for %s()", async (route) => {
      const job = { kind: "serial", queue: route, takes: 1000 };
      const answer = ask("enqueue", job, "a");
      await untilRunning(job, answer);
      expect([await ask(route, job), await answer]).toEqual([route, "a"]);
    });

    test("a queue goes on after a request has left its job running", async () => {
      const job = { kind: "serial", queue: "left running" };
      await ask("abandon", { ...job, takes: 100, timeout: 200 });
      expect(await ask("enqueue", job, "b")).toBe("b");
    });

    test("a queue goes on after a request has left its job waiting", async () => {
      const job = { kind: "serial", queue: "left waiting" };
      const answer = ask("enqueue", { ...job, takes: 1000 }, "a");
      await untilRunning(job, answer);
      await ask("abandon", job);
      expect([await answer, await ask("enqueue", job, "c")]).toEqual(["a", "c"]);
    });
  });
});
