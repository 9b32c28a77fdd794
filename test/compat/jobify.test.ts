import Jobify, { Jobify as Named } from "planchart/compat/jobify";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { createStateRecorder } from "./state-recorder.js";

beforeEach(() => vi.useFakeTimers());
afterEach(() => {
  vi.useRealTimers();
  Jobify.inspect = undefined;
});

const outcomeOf = (job) => new Promise((resolve) => job.done((...outcome) => resolve(outcome)));
const flushMicrotasks = () => vi.advanceTimersByTimeAsync(0);
const after = (ms, value) => (task) => {
  setTimeout(() => task.resolve(value), ms);
};

/** A task that leaves its handle in `handles`, for the test to settle. */
const keepHandleIn = (handles) => (task) => {
  handles.push(task);
};

describe("the constructor", () => {
  test("works with and without new, and its methods chain", () => {
    expect(Named).toBe(Jobify);
    for (const job of [Jobify(), new Jobify(), { Jobify }.Jobify()]) {
      expect(job).toBeInstanceOf(Jobify);
      expect(job.task("a", () => 1).done()).toBe(job);
    }
  });

  test("can be extended in either style", async () => {
    function Old() {
      Jobify.call(this);
    }
    Old.prototype = Object.create(Jobify.prototype);
    class Modern extends Jobify {}
    for (const job of [new Old(), new Modern()]) {
      expect(await outcomeOf(job.task("a", () => 1))).toEqual([null, { a: 1 }]);
    }
  });
});

describe("starting", () => {
  test("nothing runs before done or within it, and tasks of the same tick are included", async () => {
    const [early, done] = [vi.fn(() => 1), vi.fn()];
    const job = Jobify().task("early", early);
    await vi.runAllTimersAsync();
    job.done(done).task("late", ["early"], (_, value) => value + 1);
    expect(early).not.toHaveBeenCalled();
    await flushMicrotasks();
    expect(done.mock.calls).toEqual([[null, { early: 1, late: 2 }]]);
  });

  test("a job with no tasks succeeds, later", async () => {
    const done = vi.fn();
    Jobify().done(done);
    expect(done).not.toHaveBeenCalled();
    await flushMicrotasks();
    expect(done.mock.calls).toStrictEqual([[null, {}]]);
  });

  test("every callback gets the one run's outcome, in order, and a late one later", async () => {
    const [body, received] = [vi.fn(() => 1), []];
    const receive = (name) => (error, values) => received.push([name, error, values.a]);
    const job = Jobify().task("a", body).done(receive("first")).done().done(receive("second"));
    await flushMicrotasks();
    job.done(receive("late"));
    expect(received).toHaveLength(2);
    await flushMicrotasks();
    expect(received).toEqual(["first", "second", "late"].map((name) => [name, null, 1]));
    expect(body).toHaveBeenCalledOnce();
  });

  test("the status follows at once, also when a group is the last to resolve", async () => {
    const handles = [];
    const job = Jobify().task("a", keepHandleIn(handles)).task("a", keepHandleIn(handles));
    expect(job.getStatus()).toBe("ready");
    expect(job.done().getStatus()).toBe("running");
    await flushMicrotasks();
    handles[0].resolve();
    expect(job.getStatus()).toBe("running");
    handles[1].resolve();
    expect(job.getStatus()).toBe("closed");
  });

  test("no task can be added once the job has begun", async () => {
    const job = Jobify().task("a", (task) => task.job.task("b", () => 1));
    expect((await outcomeOf(job))[0].message).toMatch("once the job has begun");
    expect(() => job.task("c", () => 1)).toThrow("once the job has begun");
  });

  test.each([
    [/"a".*"ghost"/, { a: ["ghost"] }],
    [/"b".*"free\[0\]"/, { b: ["free[0]"] }],
    [/cycle.*"a" → "b" → "a"/, { a: ["b"], b: ["a"] }],
    [/cycle.*"a" → "a"/, { a: ["a"] }],
    [/cycle.*"free"/, { free: ["free"] }],
  ])("bad links fail the job before any task runs: %s", async (message, links) => {
    const body = vi.fn();
    const job = Jobify().task("free", body).task("free", body);
    for (const [name, needs] of Object.entries(links)) job.task(name, needs, body);
    const [error, values] = await outcomeOf(job);
    expect(error).toBeInstanceOf(Error);
    expect(error.message).toMatch(message);
    expect([values, job.getStatus(), body.mock.calls]).toEqual([{}, "closed", []]);
  });

  test.each([
    ["name must be a string, but got 1", (job) => job.task(1, () => 1)],
    ["callback must be a function, but got undefined", (job) => job.task("a")],
    ["callback must be a function, but got undefined", (job) => job.task("a", [])],
    ['must be an array of names, but got "b"', (job) => job.task("a", "b", () => 1)],
    ["dependency must be a string, but got 2", (job) => job.task("a", [2], () => 1)],
    ["must be a function, but got 3", (job) => job.done(3)],
  ])("a TypeError says: %s", (message, act) => {
    const job = Jobify();
    expect(() => act(job)).toThrow(TypeError);
    expect(() => act(job)).toThrow(message);
    expect(job.getStatus()).toBe("ready");
  });
});

describe("values", () => {
  test("reach dependents by reference and in listed order, also from later tasks", async () => {
    const thing = {};
    const last = vi.fn((task) => task.resolve());
    const job = Jobify()
      .task("last", ["b", "a", "b"], last)
      .task("a", (task) => task.resolve(thing))
      .task("b", undefined, () => "returned");
    const outcome = await outcomeOf(job);
    expect(outcome).toStrictEqual([null, { last: undefined, a: thing, b: "returned" }]);
    expect(last.mock.calls[0].slice(1)).toEqual(["returned", thing, "returned"]);
    expect(last.mock.calls[0][2]).toBe(thing);
  });

  test.each([null, 0, false, ""])("returning %j resolves", async (value) => {
    expect(await outcomeOf(Jobify().task("a", () => value))).toEqual([null, { a: value }]);
  });

  test("a returned promise is adopted", async () => {
    const job = Jobify()
      .task("a", async () => 1)
      .task("b", async () => {})
      .task("c", ["a", "b"], () => Promise.reject("no"));
    expect(await outcomeOf(job)).toStrictEqual([new Error("no"), { a: 1, b: undefined }]);
  });

  test("a group resolves, when all of it has, to an array in the order added", async () => {
    const done = vi.fn();
    Jobify()
      .task("word", after(900, "slow"))
      .task("base", () => "of")
      .task("word", after(200, "quick"))
      .task("word", ["base"], (task, base) => `${base} ${task.index}`)
      .task("line", ["word"], (_, words) => words.join())
      .done(done);
    await vi.advanceTimersByTimeAsync(899);
    expect(done).not.toHaveBeenCalled();
    await vi.advanceTimersByTimeAsync(1);
    const values = { word: ["slow", "quick", "of 2"], base: "of", line: "slow,quick,of 2" };
    expect(done.mock.calls).toEqual([[null, values]]);
  });

  test("any string is a name", async () => {
    const names = ["", "(unnamed)", "__proto__", "toString", "g[0]"];
    const job = Jobify();
    for (const name of [...names, "g", "g"]) job.task(name, () => name);
    job.task("all", names, (_, ...values) => values);
    const [, values] = await outcomeOf(job);
    const expected = [...names.map((it) => [it, it]), ["g", ["g", "g"]], ["all", names]];
    expect(Object.entries(values)).toEqual(expected);
  });
});

describe("a task's handle", () => {
  test("has its index and job, and closes by a detached resolve or reject", async () => {
    const handles = [];
    const job = Jobify()
      .task("a", keepHandleIn(handles))
      .task("b", keepHandleIn(handles))
      .task("a", keepHandleIn(handles));
    job.done();
    await flushMicrotasks();
    expect(handles.map((it) => [it.index, it.job === job])).toEqual(
      [0, 0, 1].map((at) => [at, true]),
    );
    const [{ resolve }, { reject }] = handles;
    resolve();
    reject();
    expect(handles.map((it) => it.isClosed())).toEqual([true, true, false]);
    expect(job.getStatus()).toBe("closed");
  });

  test("only the first outcome counts", async () => {
    const job = Jobify()
      .task("a", (task) => {
        task.resolve(1);
        task.resolve(2);
        task.reject("no");
        return 3;
      })
      .task("b", (task) => {
        task.resolve(1);
        throw new Error("no");
      })
      .task("c", (task) => {
        task.reject("first");
        task.reject("second");
        return 1;
      });
    expect(await outcomeOf(job)).toEqual([new Error("first"), { a: 1, b: 1 }]);
  });
});

describe("a failure", () => {
  const throwing = (_, reason) => {
    throw reason;
  };

  describe.each([
    ["reject", (task, reason) => task.reject(reason)],
    ["throw", throwing],
  ])("by %s", (_, end) => {
    const errorFor = async (reason) =>
      (await outcomeOf(Jobify().task("a", (task) => end(task, reason))))[0];

    test("keeps an Error", async () => {
      const error = new RangeError("own");
      expect(await errorFor(error)).toBe(error);
    });

    test.each([
      ["text", "text"],
      [0, "0"],
      [undefined, 'Task "a" was rejected.'],
      [Object.create(null), "an object"],
    ])("makes an Error of %j", async (reason, message) => {
      const error = await errorFor(reason);
      expect([error.constructor, error.message]).toEqual([Error, message]);
    });

    test("starts nothing new, and discards what is in flight", async () => {
      const [never, done] = [vi.fn(), vi.fn()];
      Jobify()
        .task("good", () => 1)
        .task("half", () => 1)
        .task("half", after(0, "discarded"))
        .task("slow", (task) => void setTimeout(() => task.reject("discarded"), 5))
        .task("bad", (task) => end(task, "stop"))
        .task("root", never)
        .task("next", ["good"], never)
        .task("dependent", ["bad"], never)
        .done(done);
      await vi.runAllTimersAsync();
      expect(done.mock.calls).toStrictEqual([[new Error("stop"), { good: 1 }]]);
      expect(never).not.toHaveBeenCalled();
    });
  });
});

describe("copies", () => {
  test("run by themselves, and share no later task", async () => {
    let calls = 0;
    const source = Jobify().task("a", (task) => [++calls, task.job === source]);
    const [copy, factory] = [source.copy(), source.getFactory()];
    source.task("source", () => 1);
    copy.task("copy", () => 1);
    factory().task("made", () => 1);
    expect(await outcomeOf(source)).toEqual([null, { a: [1, true], source: 1 }]);
    expect(copy.getStatus()).toBe("ready");
    expect(await outcomeOf(copy)).toEqual([null, { a: [2, false], copy: 1 }]);
    expect(await outcomeOf(factory())).toEqual([null, { a: [3, false] }]);
  });

  test.each(["copy", "getFactory"])("%s is refused after done", (method) => {
    expect(() => Jobify().done()[method]()).toThrow(
      `\`${method}\` must be called before \`done\`.`,
    );
  });
});

test.each(["option", "static"])("an inspector given as the %s sees the tasks", async (way) => {
  const { inspect, tasks, plans } = createStateRecorder();
  if (way === "static") Jobify.inspect = inspect;
  const handles = [];
  Jobify(way === "option" ? { inspect } : undefined)
    .task("g", () => 1)
    .task("g", keepHandleIn(handles))
    .task("z", ["g"], keepHandleIn(handles))
    .copy()
    .done();
  await flushMicrotasks();
  expect(tasks).toEqual({ "g[0]": "done", "g[1]": "running", g: "waiting", z: "waiting" });
  handles[0].resolve();
  await flushMicrotasks();
  handles[1].reject();
  expect(tasks).toEqual({ "g[0]": "done", "g[1]": "done", g: "done", z: "failed" });
  expect(plans.jobify).toBe("failed");
});
