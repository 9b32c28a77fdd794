import { runInNewContext } from "node:vm";
import { createPlan } from "planchart";
import { FuzzError, fuzzPlan } from "planchart/testing";
import { afterEach, describe, expect, test, vi } from "vitest";
import { createMachine, fromPromise } from "xstate";
import { createFakeBank, createFakeDb } from "./planted/fakes.js";

const findingOf = (setup, options?) =>
  fuzzPlan(setup, options).then(
    () => expect.unreachable("nothing was found"),
    (error) => error,
  );

const inWords = ({ steps }) => steps.map(({ description }) => description);

/** Every different value that `setup`'s `observe` gives, over a search. */
async function outcomesOf(setup, options?) {
  const seen = new Set();
  await fuzzPlan((io) => {
    const { observe, ...scenario } = setup(io);
    return { ...scenario, check: (report) => void seen.add(observe(report)) };
  }, options);
  return [...seen].sort();
}

const realSleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

function counter(io, db = io.wrap(createFakeDb({ n: 0 }))) {
  const add = async () => db.set("n", (await db.get("n")) + 1);
  const check = async () => expect(await db.get("n")).toBe(2);
  return { plan: createPlan({ tasks: { a: add, b: add } }), check };
}

afterEach(() => vi.useRealTimers());

describe("a search", () => {
  test("calls setup for each run, and passes the input", async () => {
    const plan = createPlan().task("a", ({ input }) => input);
    const setup = vi.fn(async () => ({ plan, input: 7, check: (it) => it.results.a === 7 }));
    expect(await fuzzPlan(setup)).toEqual({ runs: 100 });
    expect(setup).toHaveBeenCalledTimes(100);
  });

  test("reaches every order of bodies and steps, and the same seed gives the same search", async () => {
    async function logs(seed) {
      const all = [];
      const setup = (io) => {
        let log = "";
        const body = async ({ name }) => {
          log += name;
          await io.step();
          log += name;
        };
        return { plan: createPlan({ tasks: { a: body, b: body } }), check: () => all.push(log) };
      };
      await fuzzPlan(setup, { seed, runs: 60 });
      return all;
    }
    const first = await logs(1);
    expect([...new Set(first)].sort()).toEqual(["aabb", "abab", "abba", "baab", "baba", "bbaa"]);
    expect(await logs(1)).toEqual(first);
    expect(await logs(2)).not.toEqual(first);
  });

  test("keeps the plan's limits", async () => {
    const setup = (io) => {
      const seen = { now: 0, most: 0 };
      const body = async () => {
        seen.most = Math.max(seen.most, ++seen.now);
        await io.step();
        seen.now--;
      };
      const plan = createPlan({ concurrency: 2, tasks: { a: body, b: body, c: body } });
      return { plan, observe: () => seen.most };
    };
    expect(await outcomesOf(setup, { runs: 30 })).toEqual([1, 2]);
  });

  test("runs sleeps, backoffs, timeouts and actors on virtual time", async () => {
    const setup = (io) => {
      const waits = createMachine({
        initial: "waiting",
        states: { waiting: { after: { 50000: "over" } }, over: { type: "final" } },
      });
      const plan = createPlan()
        .task("slow", {
          timeout: 1000,
          retry: { times: 1, delay: 3_600_000 },
          run: ({ attempt, signal }) => io.sleep(attempt === 1 ? 2000 : 1, signal),
        })
        .task("machine", { needs: "slow", run: waits })
        .task("promise", { needs: "machine", run: fromPromise(() => io.sleep(4)) });
      return { plan, observe: ({ status }) => `${status} ${io.clock.now()}` };
    };
    expect(await outcomesOf(setup, { runs: 4 })).toEqual(["done 3651005"]);
  });

  test("lets a task that polls be overtaken", async () => {
    const setup = (io) => {
      let isReady = false;
      const poll = async () => {
        while (!isReady) await io.step();
      };
      return { plan: createPlan({ tasks: { poll, set: () => (isReady = true) } }) };
    };
    expect(await fuzzPlan(setup, { runs: 20 })).toEqual({ runs: 20 });
  });

  test("has `drive` act on an open plan, which it then closes", async () => {
    const setup = (io) => {
      const log = [];
      const plan = createPlan({ open: true, topics: { go: {} } }).task("reader", {
        in: "go",
        run: async ({ get }) => log.push(await get("go")),
      });
      async function drive(run) {
        run.add("added", () => log.push("added"));
        await io.step();
        run.publish("go", "event");
      }
      return { plan, drive, observe: ({ status }) => `${status} ${log}` };
    };
    expect(await outcomesOf(setup, { runs: 30 })).toEqual(["done added,event", "done event,added"]);
  });

  test("works under fake timers", async () => {
    vi.useFakeTimers();
    expect(await findingOf(counter)).toBeInstanceOf(FuzzError);
  });

  test.each([
    [undefined, {}, "fuzzPlan: `setup` must be a function"],
    [counter, { run: 5 }, '`run` is not a known field. Did you mean "runs"?'],
    [counter, { runs: 0 }, "`runs` must be a whole number, 1 or more, but got 0."],
    [counter, { maxFaults: Infinity }, "`maxFaults` must be a finite number"],
    [counter, { replay: "1.abc." }, "`replay` must be the whole `replay` of a `FuzzError`."],
    [() => {}, {}, "`setup()` must be a plain object, but got undefined."],
    [() => createPlan(), {}, "`setup()` must return { plan }, and not the plan itself."],
    [() => ({ plan: {} }), {}, "`plan` must be a plan"],
    [() => ({ plan: createPlan(), chek() {} }), {}, 'Did you mean "check"?'],
    [(io) => io.wrap(5), {}, "io.wrap: `target` must be a function or an object, but got 5."],
    [(io) => io.wrap(Promise.resolve()), {}, "io.wrap: `target` is a promise"],
  ])("refuses bad arguments: %#", async (setup, options, message) => {
    await expect(fuzzPlan(setup, options)).rejects.toThrow(message);
  });
});

describe("a finding", () => {
  test("has its cause, its report, and a shrunk order in words", async () => {
    const found = await findingOf(counter);
    expect(found).toMatchObject({
      name: "FuzzError",
      cause: { name: "AssertionError" },
      report: { status: "done" },
    });
    expect(found.steps.filter((step) => step.heldBack)).toHaveLength(1);
    expect(found.steps[1]).toMatchObject({
      kind: "effect",
      task: "a",
      description: 'a calls get("n")',
    });
    for (const text of ["expected 1 to be 2", ...inWords(found), found.replay])
      expect(found.message).toContain(text);
  });

  test("without a check is a run that is not done", async () => {
    const error = runInNewContext('new Error("from another realm")');
    const found = await findingOf(() => ({
      plan: createPlan().task("a", () => Promise.reject(error)),
    }));
    expect(found.cause).toBe(error);
    expect(found.message).toContain('Task "a": from another realm');
  });

  test("lists a long order only around what was held back", async () => {
    const found = await findingOf((io) => {
      const log = [];
      const long = async () => {
        for (let count = 0; count < 60; count++) await io.step();
        log.push("long");
      };
      const plan = createPlan({ tasks: { short: () => log.push("short"), long } });
      return { plan, check: () => log[0] === "short" };
    });
    expect(found.steps).toHaveLength(62);
    expect(found.message).toMatch(/4\. long passes a step\n +…\n.*62\. short starts \(held back/s);
  });

  test("quotes names that could mislead", async () => {
    const found = await findingOf((io) => ({
      plan: createPlan().task("a\nb", () => io.wrap(async () => {}, "c\u001b")("d\n", { id: 1 })),
      check: () => false,
    }));
    expect(inWords(found)[1]).toBe('"a\\nb" calls "c\\u001b"("d\\n", { id: 1 })');
  });

  test("says so if it does not come again", async () => {
    let calls = 0;
    const found = await findingOf(() => ({ plan: createPlan(), check: () => ++calls !== 3 }));
    expect(found.runs).toBe(3);
    expect(found.message).toContain("The same order then passed");
  });

  test("can be stepped through, and passes once the same steps give the right result", async () => {
    const { replay, steps } = await findingOf(counter);
    const seen = [];
    const onStart = (run) => seen.push(run.status);
    const onStep = ({ index, description }) => seen.push([index, description]);
    const lenient = (io) => ({ ...counter(io), check: undefined });
    expect(await fuzzPlan(lenient, { replay, onStart, onStep })).toEqual({ runs: 1 });
    expect(seen).toEqual(["running", ...steps.map((step, at) => [at, step.description])]);
  });

  test.each([
    [
      "other steps",
      (db) => () => db.increment("n", 1),
      'come next is: b starts; a calls increment("n", 1)',
    ],
    [
      "more steps",
      (db) => async () => db.get(await db.set("n", await db.get("n"))),
      "come next is",
    ],
    ["no tasks", undefined, "The run has no more steps"],
  ])("is no replay for code with %s", async (_, bodyWith, message) => {
    const { replay } = await findingOf(counter);
    const changed = (io) => {
      const body = bodyWith?.(io.wrap(createFakeDb()));
      return { plan: createPlan({ tasks: body ? { a: body, b: body } : {} }) };
    };
    const error = await findingOf(changed, { replay });
    expect(error.name).toBe("ReplayError");
    expect(error.message).toContain("no longer fits the code");
    expect(error.message).toContain(message);
  });
});

describe("io.wrap", () => {
  test("leaves data and synchronous methods alone, and reaches private fields and nested objects", async () => {
    class Users {
      #names = [];
      async add(name) {
        this.#names.push(name);
      }
      count() {
        return this.#names.length;
      }
    }
    const found = await findingOf((io) => {
      const raw = Object.freeze({ v1: { users: new Users() }, list: [], ping: vi.fn() });
      const api = io.wrap(raw, "api");
      expect(api.list).toBe(raw.list);
      expect([...io.wrap(new Set([1]))]).toEqual([1]);
      async function run() {
        api.ping();
        await api.v1.users.add("Ada");
        expect(api.ping).toHaveBeenCalledOnce();
        return api.v1.users.count();
      }
      return { plan: createPlan().task("a", run), check: () => false };
    });
    expect(found.report.results.a).toBe(1);
    expect(inWords(found)).toEqual([
      "a starts",
      'a calls api.v1.users.add("Ada")',
      "a gets the reply of api.v1.users.add",
    ]);
  });

  test("holds back a method that returns a promise without being async, of another realm too", async () => {
    const setup = (io) => {
      const sent = [];
      const mail = io.wrap({ send: () => runInNewContext("Promise").resolve(sent.push(1)) });
      return { plan: createPlan().task("a", () => mail.send()), check: () => sent.length === 1 };
    };
    const { steps, replay } = await findingOf(setup, { failures: true });
    expect(steps.at(-1).description).toBe("a calls send(), which fails before its effect");
    await expect(fuzzPlan(setup, { replay })).rejects.toMatchObject({ steps });
  });

  test("gives a function its arguments as they were at the call, and a promise its methods", async () => {
    const setup = (io) => {
      const rows = [];
      const db = io.wrap({
        insert: async (batch) => rows.push(...batch),
        number: async (row) => Object.assign(row, { id: 7 }),
        get: () => Object.assign(Promise.resolve(), { json: async () => "json" }),
      });
      async function run() {
        const [batch, row] = [[1, 2], {}];
        const inserted = db.insert(batch);
        batch.length = 0;
        await Promise.all([inserted, db.number(row)]);
        return [rows, row.id, await db.get().json()];
      }
      return { plan: createPlan().task("a", run), observe: ({ results }) => `${results.a}` };
    };
    expect(await outcomesOf(setup, { runs: 5 })).toEqual(["1,2,7,json"]);
  });

  test("waits for a function that takes real time, and orders it as any other", async () => {
    const slow = (io) => {
      const db = createFakeDb({ n: 0 });
      const get = async (key) => realSleep(2).then(() => db.get(key));
      return counter(io, io.wrap({ ...db, get }));
    };
    const options = { timeout: 60_000 };
    expect((await findingOf(slow, options)).steps).toEqual((await findingOf(counter)).steps);
  });
});

describe("faults", () => {
  const charge = (io, fields = {}) => {
    const bank = io.wrap(createFakeBank());
    const plan = createPlan().task("a", { run: () => bank.charge(1), ...fields });
    return { plan, observe: ({ status }) => `${status} ${bank.charges.length}` };
  };

  test.each([
    [{}, { timeout: 5 }, ["done 1"]],
    [{ failures: true }, {}, ["done 1", "failed 0", "failed 1"]],
    [{ failures: true }, { retry: 9 }, ["done 1", "done 2", "done 3"]],
    [{ failures: true, maxFaults: 1 }, { retry: 9 }, ["done 1", "done 2"]],
    [{ cancellation: true }, {}, ["cancelled 1", "done 1"]],
    [{ crashes: true, maxFaults: 1 }, {}, ["done 1", "done 2"]],
  ])("%j on a task with %j", async (options, fields, outcomes) => {
    expect(await outcomesOf((io) => charge(io, fields), options)).toEqual(outcomes);
  });

  test("with failures, a call can outlast its timeout", async () => {
    const check = ({ errors }) => errors.a?.code !== "timeout";
    const setup = (io) => ({ plan: charge(io, { timeout: 5 }).plan, check });
    const { steps } = await findingOf(setup, { failures: true });
    expect(steps.filter(({ kind }) => kind === "delay")).toMatchObject([
      { description: "time passes until 5 ms" },
    ]);
  });

  test("no body begins with an aborted signal", async () => {
    const setup = (io) => {
      const log = [];
      async function run({ signal }) {
        log.push(signal.aborted);
        await io.step();
        log.push(signal.aborted);
      }
      return { plan: createPlan().task("a", run), observe: () => `${log}` };
    };
    expect(await outcomesOf(setup, { cancellation: true })).toEqual(["false,false", "false,true"]);
  });

  test("after a crash no body goes on, not even to clean up, and what was stored stays done", async () => {
    const setup = (io) => {
      const log = [];
      async function reader({ get, signal }) {
        const call = log.push("called");
        signal.addEventListener("abort", () => log.push("aborted"));
        await Promise.all([get("last"), io.sleep(5, signal)]).finally(() => log.push(call));
      }
      const plan = createPlan()
        .task("first", () => expect(log).toEqual([]))
        .task("last", { needs: "first", run: () => io.step() })
        .task("reader", { needs: "first", in: "last", run: reader });
      return { plan, observe: ({ status }) => `${status} ${log}` };
    };
    expect(await outcomesOf(setup, { crashes: true, maxFaults: 1, runs: 200 })).toEqual([
      "done called,1",
      // It had ended, and that was not stored yet.
      "done called,1,called,3",
      "done called,called,2",
    ]);
  });

  test("a resumed run has values as they were stored, whatever bodies did to them since", async () => {
    const setup = (io) => {
      async function take({ input, results, resumeFrom = [5, 6], checkpoint }) {
        checkpoint(resumeFrom);
        const taken = [input.list.shift(), results.list.shift(), resumeFrom.shift()];
        await io.step();
        return taken;
      }
      const plan = createPlan()
        .task("list", () => [3, 4])
        .task("take", { needs: "list", run: take });
      return { plan, input: { list: [1, 2] }, observe: ({ results }) => `${results.take}` };
    };
    expect(await outcomesOf(setup, { crashes: true })).toEqual(["1,3,5"]);
  });

  test("the undos of a nested plan are ordered too, and a backoff has no jitter", async () => {
    const setup = (io) => {
      const log = [];
      const task = { run() {}, undo: ({ name }) => log.push(name) };
      const retry = { times: 1, delay: 100, jitter: 1 };
      const plan = createPlan()
        .task("inner", createPlan({ tasks: { a: task, b: task } }))
        .task("last", { needs: "inner", retry, run: () => Promise.reject("no") });
      return { plan, observe: ({ tasks }) => `${log} ${tasks.inner.undo} ${io.clock.now()}` };
    };
    expect(await outcomesOf(setup, { runs: 20 })).toEqual(["a,b done 100", "b,a done 100"]);
  });

  test("a wrapped function outlives the crash of its caller", async () => {
    const setup = (io) => {
      let open = 0;
      const transfer = io.wrap(async () => {
        open++;
        await io.sleep(10);
        open--;
      });
      return { plan: createPlan().task("a", () => transfer()), observe: () => open };
    };
    expect(await outcomesOf(setup, { crashes: true })).toEqual([0]);
  });
});

describe("a run that cannot go on", () => {
  const ADVICE = /Task "outer\/a" waits for something that fuzzPlan does not control.*`io\.wrap`/;
  const nested = (a) => () => ({ plan: createPlan().task("outer", createPlan({ tasks: { a } })) });

  test.each([
    ["a promise that never settles", () => new Promise(() => {})],
    ["a real timer", () => realSleep(1000)],
    ["a real timer, under a timeout", { timeout: 5000, run: () => realSleep(1000) }],
  ])("names a task that awaits %s", async (_, definition) => {
    expect((await findingOf(nested(definition))).message).toMatch(ADVICE);
  });

  test("names a task that would time out in every run, though the check allows that", async () => {
    const setup = () => ({ ...nested({ timeout: 5000, run: () => realSleep(50) })(), check() {} });
    expect((await findingOf(setup)).message).toMatch(ADVICE);
  });

  test("names a wrapped call that never ends", async () => {
    const setup = (io) => nested(io.wrap(() => new Promise(() => {}), "hang"))();
    expect((await findingOf(setup, { timeout: 10 })).message).toContain(
      'The run cannot go on. Task "outer/a" waits for its call of "hang".',
    );
  });

  test("is a finding if it never ends", async () => {
    const setup = nested({ retry: Infinity, run: () => Promise.reject("no") });
    expect((await findingOf(setup, { limit: 50 })).message).toContain(
      'The run has not ended in 50 steps. Task "outer/a" took the last.',
    );
  });

  test("is no finding if only a loop outlives it", async () => {
    const setup = (io) => {
      const beat = async () => {
        for (;;) await io.sleep(10);
      };
      return nested(() => void beat())();
    };
    expect(await fuzzPlan(setup, { runs: 2 })).toEqual({ runs: 2 });
  });
});
