import fc from "fast-check";
import OperationsQueue, { debugModeOff } from "planchart/compat/operations-queue";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { thrownBy } from "../support/harness.js";
import { createStateRecorder } from "./state-recorder.js";

beforeEach(() => vi.useFakeTimers({ now: 1000, loopLimit: 1_000_000 }));
afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
  debugModeOff();
  OperationsQueue.inspect = undefined;
});

const after = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value));
const started = (queue) => Object.keys(queue.getTaskData().taskStartTime);

/** A queue whose tasks log their names as they are called. */
function loggingQueue(options) {
  const log = [];
  const ended = vi.fn();
  const queue = new OperationsQueue({ terminationCallBack: ended, ...options });
  const add = (name, { task, ...rest } = {}) =>
    queue.createTask({
      name,
      ...rest,
      task: (...inputs) => {
        log.push(name);
        return task?.(...inputs);
      },
    });
  return { queue, log, ended, add };
}

describe("creating", () => {
  test("the constructor needs `new`, and no options", () => {
    expect(() => OperationsQueue()).toThrow(TypeError);
    const queue = new OperationsQueue();
    expect([queue.status, queue.statusCode, queue.taskList]).toEqual(["READY", 0, []]);
  });

  test("an id is the name and six groups of hex digits, so names may repeat", () => {
    const queue = new OperationsQueue();
    const ids = [queue.createTask(), queue.createTask({}), queue.createTask({ name: "a b" })];
    expect(ids[0]).toMatch(/^task \[[\da-f]{4}(-[\da-f]{4}){5}\]$/);
    expect(ids[2]).toMatch(/^a b \[/);
    expect(new Set(ids).size).toBe(3);
    expect(queue.taskList).toEqual(ids);
  });

  test("an option that is left out or undefined has its default, and the default task logs", () => {
    const log = vi.spyOn(console, "log").mockImplementation(() => {});
    const queue = new OperationsQueue({
      availableResources: undefined,
      terminationCallBack: undefined,
      singleTaskCompletionCallBack: undefined,
    });
    const callback = vi.fn();
    const keys = ["name", "priority", "resourceUse", "taskDependencies", "task"];
    const blank = Object.fromEntries(keys.map((key) => [key, undefined]));
    queue.createTask({ ...blank, is_synchronous: false, taskCompletionCallBack: callback });
    queue.start();
    vi.runAllTimers();
    const { name, priority, resourceUse, taskDependencies } = callback.mock.contexts[0];
    expect([name, priority, resourceUse, taskDependencies]).toEqual(["task", 5, {}, []]);
    expect([log.mock.calls.length, queue.status]).toEqual([1, "READY"]);
  });

  test("the getters are read-only, and give copies", () => {
    const { queue, add } = loggingQueue({ availableResources: { a: 2, none: 0 } });
    add("x", { resourceUse: { none: 0 } });
    queue.taskList.pop();
    queue.totalResources.a = queue.currentAvailableResources.a = 9;
    expect(queue.taskList).toHaveLength(1);
    expect(queue.totalResources).toEqual({ a: 2, none: 0 });
    expect(queue.currentAvailableResources).toEqual({ a: 2, none: 0 });
    const getters = "status statusCode taskList totalResources currentAvailableResources";
    expect(getters.split(" ").filter((key) => Reflect.set(queue, key, 1))).toEqual([]);
  });

  test.each([
    [{ taskDependencies: "a" }, "invalid-task-dependencies"],
    [{ taskDependencies: null }, "invalid-task-dependencies"],
    [{ taskDependencies: ["later"] }, "required-task-id-not-found: later"],
    [{ taskDependencies: ["toString"] }, "required-task-id-not-found: toString"],
    [{ resourceUse: { a: 3 } }, "not-resource-feasible"],
    [{ resourceUse: { b: 0 } }, "not-resource-feasible"],
    [{ resourceUse: { constructor: 1 } }, "not-resource-feasible"],
  ])("%j throws the string %s, and adds nothing", (options, text) => {
    const queue = new OperationsQueue({ availableResources: { a: 2 } });
    expect(thrownBy(() => queue.createTask(options))).toBe(text);
    expect(queue.taskList).toEqual([]);
  });

  test("other bad options are named in a TypeError", () => {
    const queue = new OperationsQueue({ availableResources: { a: 2 } });
    expect(() => queue.createTask({ task: 1 })).toThrow("`task` must be a function, but got 1.");
    expect(() => queue.createTask({ priority: "high" })).toThrow("`priority` must be a number");
    expect(() => queue.createTask({ resourceUse: { a: -1 } })).toThrow('`resourceUse["a"]`');
    expect(() => new OperationsQueue({ availableResources: 3 })).toThrow("must be an object");
    expect(() => new OperationsQueue({ terminationCallBack: 3 })).toThrow(TypeError);
  });
});

describe("scheduling", () => {
  test("start takes resources at once, and bodies are called from timers", async () => {
    const { queue, log, add } = loggingQueue({ availableResources: { a: 3 } });
    const [first, second] = ["x", "y"].map((name) =>
      add(name, { resourceUse: { a: 2 }, task: () => after(30) }),
    );
    await vi.runAllTimersAsync();
    expect(started(queue)).toEqual([]);
    queue.start();
    expect([queue.status, queue.statusCode]).toEqual(["RUNNING", 2]);
    expect(queue.currentAvailableResources).toEqual({ a: 1 });
    expect(queue.getTaskData()).toEqual({
      taskSequences: [first, second],
      taskStartTime: { [first]: 1000 },
      taskCompletionTime: { [first]: null },
      taskDuration: { [first]: null },
    });
    await Promise.resolve();
    expect(log).toEqual([]);
    await vi.runAllTimersAsync();
    const { taskCompletionTime, taskDuration } = queue.getTaskData();
    expect([taskCompletionTime[first], taskDuration[first]]).toEqual([1030, 30]);
    expect(queue.currentAvailableResources).toEqual({ a: 3 });
  });

  test("an uploader hashes one file at a time, and sends three", async () => {
    const { queue, add, ended } = loggingQueue({ availableResources: { hash: 1, upload: 3 } });
    const [now, most] = [0, 0].map(() => ({ hash: 0, upload: 0 }));
    const sent = [];
    const use = async (kind, ms) => {
      most[kind] = Math.max(most[kind], ++now[kind]);
      await after(ms);
      now[kind]--;
    };
    for (const file of "abcdef") {
      const task = () => use("hash", 5).then(() => file);
      add("upload", {
        resourceUse: { upload: 1 },
        taskDependencies: [add("hash", { resourceUse: { hash: 1 }, task })],
        task: ({ result }) => use("upload", 100).then(() => sent.push(result)),
      });
    }
    queue.start();
    await vi.runAllTimersAsync();
    expect([most, sent.join("")]).toEqual([{ hash: 1, upload: 3 }, "abcdef"]);
    expect(ended.mock.calls).toEqual([[queue.taskList, []]]);
  });

  test("priority comes first, then creation, and none is inherited", () => {
    const { queue, log, add } = loggingQueue({ availableResources: { a: 1 } });
    const resourceUse = { a: 1 };
    const low = add("low", { resourceUse, priority: 1 });
    add("urgent", { resourceUse, priority: 99, taskDependencies: [low] });
    add("one", { resourceUse });
    add("two", { resourceUse, priority: "5" });
    add("top", { resourceUse, priority: Infinity });
    queue.start();
    vi.runAllTimers();
    expect(log).toEqual(["top", "one", "two", "low", "urgent"]);
  });

  test("the times are listed in the order of the starts, and the ids in that of creation", () => {
    const { queue, add } = loggingQueue();
    const ids = [1, 9, 5].map((priority) => add("t", { priority }));
    queue.start();
    vi.runAllTimers();
    const { taskSequences, ...times } = queue.getTaskData();
    expect(taskSequences).toEqual(ids);
    expect(Object.values(times).map(Object.keys)).toEqual(Array(3).fill([ids[1], ids[2], ids[0]]));
  });

  test("each dispatch starts what a scan by priority would, passing over what does not fit", () => {
    const amount = fc.nat(4);
    const tasks = fc.array(fc.record({ a: amount, b: amount, priority: fc.nat(3) }), {
      maxLength: 14,
    });
    return fc.assert(
      fc.asyncProperty(tasks, async (specs) => {
        const { queue, add } = loggingQueue({ availableResources: { a: 5, b: 4 } });
        const free = { a: 5, b: 4 };
        let left = specs.map((spec) => {
          const { a, b, priority } = spec;
          const it = { ...spec };
          const task = () => new Promise((resolve) => Object.assign(it, { resolve }));
          return Object.assign(it, { id: add("t", { priority, resourceUse: { a, b }, task }) });
        });
        left.sort((x, y) => y.priority - x.priority);
        const running = [];
        queue.start();
        for (let next = 0; next < specs.length; next++) {
          left = left.filter((it) => {
            if (it.a > free.a || it.b > free.b) return true;
            free.a -= it.a;
            free.b -= it.b;
            return !running.push(it);
          });
          await vi.runAllTimersAsync();
          expect(started(queue).sort()).toEqual(running.map(({ id }) => id).sort());
          expect(queue.currentAvailableResources).toEqual(free);
          free.a += running[next].a;
          free.b += running[next].b;
          running[next].resolve();
          await Promise.resolve();
        }
        await vi.runAllTimersAsync();
      }),
      { numRuns: 60 },
    );
  });

  test("a body gets a one-key wrapper for each listed dependency, failed or not", async () => {
    const { queue, add, ended } = loggingQueue();
    const value = {};
    const ids = [
      () => value,
      async () => undefined,
      () => Promise.reject("refused"),
      () => {
        throw undefined;
      },
    ].map((task) => add("source", { task }));
    const task = vi.fn();
    queue.createTask({ task, taskDependencies: [ids[3], ids[2], ids[1], ids[0], ids[0]] });
    queue.start();
    await vi.runAllTimersAsync();
    expect(task.mock.calls).toStrictEqual([
      [
        { error: undefined },
        { error: "refused" },
        { result: undefined },
        ...[0, 0].map(() => ({ result: value })),
      ],
    ]);
    expect(task.mock.calls[0][3].result).toBe(value);
    expect(task.mock.contexts).toStrictEqual([{}]);
    expect(ended.mock.calls).toEqual([[queue.taskList, []]]);
  });

  test("a task's end frees resources, calls both callbacks, and leaves the dispatch to a timer", async () => {
    const seen = [];
    const { queue, add } = loggingQueue({
      availableResources: { a: 1 },
      label: "mine",
      singleTaskCompletionCallBack(...given) {
        seen.push([this.label, this.show_debug_output, ...given]);
      },
    });
    const id = add("x", {
      resourceUse: { a: 1 },
      extra: 7,
      task: () => 1,
      taskCompletionCallBack(...given) {
        const { taskDuration } = queue.getTaskData();
        seen.push([this.name, this.id, this.extra, this.output, ...given]);
        seen.push([queue.currentAvailableResources, taskDuration]);
      },
    });
    const next = add("y", { resourceUse: { a: 1 } });
    queue.start();
    await vi.advanceTimersByTimeAsync(0);
    expect(seen).toEqual([
      ["x", id, 7, { result: 1 }, { result: 1 }],
      [{ a: 1 }, { [id]: 0 }],
      ["mine", false, id, { result: 1 }],
    ]);
    expect(started(queue)).toEqual([id]);
    vi.advanceTimersToNextTimer();
    expect(started(queue)).toEqual([id, next]);
  });

  test("an empty queue terminates inside start, and is READY by then", () => {
    const seen = [];
    const terminationCallBack = (...given) => seen.push(queue.status, ...given);
    const queue = new OperationsQueue({ terminationCallBack });
    queue.start();
    expect(seen).toEqual(["READY", [], []]);
  });

  test("a queue starts again, with new tasks that depend on old ones", () => {
    const { queue, log, add, ended } = loggingQueue();
    const old = add("old", { task: () => 4 });
    queue.start();
    vi.runAllTimers();
    const task = vi.fn();
    const added = add("new", { taskDependencies: [old], task });
    vi.runAllTimers();
    expect(log).toEqual(["old"]);
    queue.start();
    queue.start();
    vi.runAllTimers();
    expect([log, task.mock.calls]).toEqual([["old", "new"], [[{ result: 4 }]]]);
    expect(ended.mock.calls.map(([ids]) => ids)).toEqual([[old], [old, added]]);
  });

  test("a task that is created during a run starts without waiting for another's end", async () => {
    const { queue, log, add } = loggingQueue();
    add("endless", { task: () => new Promise(() => {}) });
    queue.start();
    await vi.runAllTimersAsync();
    add("late");
    add("later but urgent", { priority: 6 });
    await vi.runAllTimersAsync();
    expect(log).toEqual(["endless", "later but urgent", "late"]);
  });

  test.each(["sleep_period_between_task_starts", "sleep_period_between_processing"])(
    "%s spaces the starts, and leaves no timer",
    async (option) => {
      const availableResources = { starts: 5 };
      const { queue, add, ended } = loggingQueue({ [option]: 50, availableResources });
      const times = [];
      for (const name of "abc") add(name, { task: () => times.push(Date.now()) });
      queue.start();
      expect(queue.currentAvailableResources).toEqual(availableResources);
      await vi.advanceTimersByTimeAsync(110);
      expect(Object.values(queue.getTaskData().taskStartTime)).toEqual([1000, 1050, 1100]);
      expect(times.map((time) => Math.floor(time / 10))).toEqual([100, 105, 110]);
      expect([ended.mock.calls.length, vi.getTimerCount()]).toEqual([1, 0]);
    },
  );

  test("a completion callback that throws is logged, and its task ends once", () => {
    const logError = vi.spyOn(console, "error").mockImplementation(() => {});
    const fail = vi.fn(() => {
      throw new Error("oops");
    });
    const { queue, add, ended } = loggingQueue({
      availableResources: { a: 1 },
      singleTaskCompletionCallBack: fail,
    });
    const id = add("x", { resourceUse: { a: 1 }, task: () => 1, taskCompletionCallBack: fail });
    queue.start();
    vi.advanceTimersByTime(0);
    expect(queue.currentAvailableResources).toEqual({ a: 1 });
    vi.runAllTimers();
    expect(fail.mock.calls).toEqual([[{ result: 1 }], [id, { result: 1 }]]);
    expect([logError.mock.calls.length, ended.mock.calls.length]).toEqual([2, 1]);
  });
});

describe("aborting", () => {
  test("lets started tasks run with their own callbacks, and calls no others", async () => {
    const [own, single] = [vi.fn(), vi.fn()];
    const { inspect, tasks, plans } = createStateRecorder();
    const { queue, log, add, ended } = loggingQueue({
      availableResources: { a: 1 },
      singleTaskCompletionCallBack: single,
      inspect,
    });
    const running = add("running", { resourceUse: { a: 1 }, taskCompletionCallBack: own });
    const blocked = add("blocked", { resourceUse: { a: 1 } });
    const dependent = add("dependent", { taskDependencies: [blocked] });
    queue.start();
    queue.abort();
    expect(queue.currentAvailableResources).toEqual({ a: 0 });
    await vi.runAllTimersAsync();
    expect(log).toEqual(["running"]);
    expect([own, single, ended].map(({ mock }) => mock.calls.length)).toEqual([1, 0, 0]);
    expect([queue.status, queue.statusCode]).toEqual(["ABORTED", 1]);
    expect(queue.currentAvailableResources).toEqual({ a: 1 });
    expect(tasks).toEqual({ [running]: "done", [blocked]: "cancelled", [dependent]: "cancelled" });
    expect(plans).toEqual({ "operations-queue": "done" });
  });

  test("from the last task's callback still prevents the termination", () => {
    const { queue, add, ended } = loggingQueue();
    add("x", { taskCompletionCallBack: () => queue.abort() });
    queue.start();
    vi.runAllTimers();
    expect([queue.status, ended.mock.calls]).toEqual(["ABORTED", []]);
  });

  test("takes a running queue, and is final", () => {
    const { queue, add } = loggingQueue();
    expect(thrownBy(() => queue.abort())).toBe("operations-not-running");
    add("x");
    queue.start();
    queue.abort();
    expect(thrownBy(() => queue.abort())).toBe("operations-not-running");
    expect(thrownBy(() => queue.start())).toBe("start-error: ABORTED");
    expect(thrownBy(() => queue.createTask())).toBe("operations-aborted");
  });
});

describe("watching", () => {
  function linesOf({ queue, add }) {
    const log = vi.spyOn(console, "log").mockImplementation(() => {});
    log.mockClear();
    add("x");
    queue.start();
    vi.runAllTimers();
    return log.mock.calls.length;
  }

  test("debug mode is read as a queue or a task is created", () => {
    const quiet = loggingQueue();
    OperationsQueue.debugModeOn();
    const loud = loggingQueue();
    expect(linesOf(quiet)).toBe(1);
    OperationsQueue.debugModeOff();
    expect([linesOf(quiet), linesOf(loud)]).toEqual([0, 3]);
    expect(linesOf(loggingQueue({ show_debug_output: true }))).toBe(3);
  });

  test("debug mode for a duration ends by itself, with no timer", () => {
    OperationsQueue.debugModeOnForDuration(100);
    expect(vi.getTimerCount()).toBe(0);
    expect(linesOf(loggingQueue())).toBe(4);
    vi.advanceTimersByTime(100);
    expect(linesOf(loggingQueue())).toBe(0);
  });

  test("the constructor's inspector sees each task under its id", async () => {
    const { inspect, tasks } = createStateRecorder();
    OperationsQueue.inspect = inspect;
    const { queue, add } = loggingQueue();
    const first = add("first", { task: () => after(10).then(() => Promise.reject("no")) });
    const second = add("second", { taskDependencies: [first] });
    queue.start();
    await vi.advanceTimersByTimeAsync(5);
    expect(tasks).toEqual({ [first]: "running", [second]: "waiting" });
    await vi.runAllTimersAsync();
    expect(tasks).toEqual({ [first]: "failed", [second]: "done" });
  });
});

describe("resources", () => {
  test("a small task starts from behind any number of different amounts that do not fit", () => {
    const { queue, add } = loggingQueue({ availableResources: { r: 1000 } });
    const first = add("first", { priority: 9, resourceUse: { r: 600 } });
    for (let at = 0; at < 200; at++) add(at, { resourceUse: { r: 500 + at } });
    const small = add("small", { priority: 0, resourceUse: { r: 400 } });
    queue.start();
    expect(started(queue)).toEqual([first, small]);
  });

  test("a dependency does not take on the priority of the task that waits for it", () => {
    const { queue, log, add } = loggingQueue({ availableResources: { r: 1 } });
    const resourceUse = { r: 1 };
    const low = add("low", { priority: 1, resourceUse });
    add("middle", { resourceUse });
    add("high", { priority: 9, resourceUse, taskDependencies: [low] });
    queue.start();
    vi.runAllTimers();
    expect(log).toEqual(["middle", "low", "high"]);
  });

  test("any name and any capacity will do", () => {
    const amounts = (each, endless) =>
      Object.fromEntries([
        ["", each],
        ["(unnamed)", each],
        ["__proto__", each],
        ["endless", endless],
        ["none", 0],
      ]);
    const { queue, log, add } = loggingQueue({ availableResources: amounts(3, Infinity) });
    add("a", { resourceUse: amounts(2, Infinity) });
    add("b", { resourceUse: { "": 2, endless: 5 } });
    queue.start();
    expect(queue.currentAvailableResources).toEqual(amounts(1, Infinity));
    vi.runAllTimers();
    expect([log, queue.currentAvailableResources]).toEqual([["a", "b"], amounts(3, Infinity)]);
  });
});
