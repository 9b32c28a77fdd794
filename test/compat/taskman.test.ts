import Taskman, { Taskman as Named } from "planchart/compat/taskman";
import { afterEach, describe, expect, test, vi } from "vitest";
import { thrownBy } from "../support/harness.js";
import { createStateRecorder } from "./state-recorder.js";

afterEach(() => {
  vi.useRealTimers();
  Taskman.inspect = undefined;
});

/** A manager whose tasks log their start, and end when the test says. */
function manualTasks(ids, options?) {
  const manager = new Taskman(options);
  const started = [];
  const finish = {};
  const cancel = {};
  for (const id of ids) {
    manager.add(id, (...given) => {
      started.push(id);
      [finish[id], cancel[id]] = given;
    });
  }
  return { manager, started, finish, cancel };
}

const instant = (log, id) => (finish) => {
  log.push(id);
  finish(id);
};
const idle = () => {};

describe("the constructor", () => {
  test("is the default export, needs new, and makes separate instances", () => {
    expect(Named).toBe(Taskman);
    expect(() => Taskman()).toThrow(TypeError);
    expect([new Taskman().add(idle), new Taskman().add(idle)]).toEqual(["@1", "@1"]);
  });

  test("can be extended in either style", () => {
    function Old() {
      Taskman.call(this);
    }
    Old.prototype = Object.create(Taskman.prototype);
    class Modern extends Taskman {}
    for (const manager of [new Old(), new Modern()]) {
      const done = vi.fn();
      manager.add((finish) => finish(1));
      manager.run(done);
      expect(done.mock.calls).toEqual([[1]]);
    }
  });

  test("only add returns anything", () => {
    const { manager } = manualTasks(["a", "b"]);
    expect([
      manager.createDependency("b", "a"),
      manager.clearDependencies(),
      manager.serializeTasks(),
      manager.run(),
      manager.cancel(),
      manager.reset(),
    ]).toEqual(Array(6).fill(undefined));
  });
});

describe("add", () => {
  test("takes each of its forms", () => {
    const manager = new Taskman();
    const log = [];
    let release = idle;
    const ids = [
      manager.add((finish) => {
        release = finish;
      }),
      manager.add(["@1"], instant(log, "list")),
      manager.add("own", instant(log, "own")),
      manager.add("one", "@2", instant(log, "one")),
      manager.add("many", ["own", "one"], instant(log, "many")),
      manager.add(7, { not: "a list" }, instant(log, "number")),
      manager.add("null", null, instant(log, "null")),
    ];
    expect(ids).toEqual(["@1", "@2", "own", "one", "many", "7", "null"]);
    manager.run();
    expect(log.splice(0)).toEqual(["own", "number", "null"]);
    release();
    expect(log).toEqual(["list", "one", "many"]);
  });

  test("takes any string as an id, and keeps the order added", () => {
    const ids = ["b", "2", "", "(unnamed)", "__proto__", "toString", "1"];
    const manager = new Taskman();
    const log = [];
    for (const id of ids) manager.add(id, instant(log, id));
    manager.run();
    manager.run(true);
    expect(log).toEqual([...ids, ...ids]);
  });

  test("passes over a generated id that is taken", () => {
    const { manager } = manualTasks(["@1"]);
    expect(manager.add(idle)).toBe("@2");
  });

  test("takes an async function, and waits for its finish alone", async () => {
    const manager = new Taskman();
    manager.add(async (finish) => {
      finish(await "late");
    });
    expect(await new Promise((resolve) => manager.run(resolve))).toBe("late");
  });

  test("leaves the id free when it throws", () => {
    const manager = new Taskman();
    expect(() => manager.add("a", "missing", idle)).toThrow();
    expect(() => manager.add(["missing"], idle)).toThrow();
    expect([manager.add("a", idle), manager.add(idle)]).toEqual(["a", "@1"]);
  });

  test("refuses an id of undefined", () => {
    expect(() => new Taskman().add(undefined, idle)).toThrow(TypeError);
    expect(() => new Taskman().add(undefined, [], idle)).toThrow(TypeError);
  });
});

test.each([
  ['Task ID "a" is already taken', (it) => it.add("a", idle)],
  ["Task function is not a function", (it) => it.add("b", 5)],
  ["Task function is not a function", (it) => it.add("b", ["a"], {})],
  ["Task function is not a function", (it) => it.add()],
  ['Dependency "x" not found', (it) => it.add("b", "x", idle)],
  ['Dependency "b" not found', (it) => it.add("b", "b", idle)],
  ['Dependency "x" not found', (it) => it.createDependency("y", "x")],
  ['Dependency "valueOf" not found', (it) => it.createDependency("a", "valueOf")],
  ['Task "y" not found', (it) => it.createDependency(["a", "y"], "a")],
  ['Task "y" not found', (it) => it.clearDependencies("y")],
  ['Unsupported targets type "Number"', (it) => it.createDependency(1, "a")],
  ['Unsupported targets type "Object"', (it) => it.clearDependencies({})],
  ['Unsupported dependencies type "Undefined"', (it) => it.createDependency("a")],
  ['Unsupported dependencies type "Null"', (it) => it.createDependency("a", null)],
])("throws a plain Error and changes nothing: %s", (message, act) => {
  const { manager, started } = manualTasks(["a"]);
  const error = thrownBy(() => act(manager));
  expect([error.constructor, error.message]).toEqual([Error, message]);
  manager.run();
  expect(started).toEqual(["a"]);
});

describe("dependencies", () => {
  test("timed tasks join in a third, and managers nest", () => {
    vi.useFakeTimers({ now: 0 });
    const takes = (ms) => (finish) => setTimeout(() => finish(Date.now()), ms);
    const inner = new Taskman();
    const [quick, slow, last] = [100, 300, 50].map((ms) => inner.add(takes(ms)));
    inner.createDependency(last, [quick, slow]);
    const outer = new Taskman();
    outer.add([outer.add(takes(1000))], (finish, cancel) => inner.run(finish, cancel));
    const done = vi.fn();
    outer.run(done);
    vi.runAllTimers();
    expect(done.mock.calls).toEqual([[1350]]);
  });

  test("every target gets every dependency", () => {
    const { manager, started, finish } = manualTasks("xyab");
    manager.createDependency(["x", "y"], ["a", "b"]);
    manager.run();
    finish.a();
    expect(started.join("")).toBe("ab");
    finish.b();
    expect(started.join("")).toBe("abxy");
  });

  test("dependents start in the order of their links", () => {
    const { manager, started, finish } = manualTasks("abxyz");
    manager.createDependency(["x", "y"], "b");
    manager.createDependency(["z", "y", "x"], "a");
    manager.run();
    finish.b();
    finish.a();
    expect(started.join("")).toBe("abzyx");
  });

  test.each([
    [{ b: "a", c: "a", d: "ab" }, "abcd"],
    [{ d: "ab", b: "a", c: "a" }, "abdc"],
    [{ b: "a", c: "a", d: "b" }, "abdc"],
    [{ b: "a", c: "a", d: "ba", e: "db" }, "abcde"],
  ])("synchronous tasks with %j start as %s", (dependencies, order) => {
    const manager = new Taskman();
    const log = [];
    for (const id of [...order].sort()) manager.add(id, instant(log, id));
    for (const [id, ids] of Object.entries(dependencies)) manager.createDependency(id, [...ids]);
    manager.run();
    expect(log.join("")).toBe(order);
  });

  /** How many of four dependencies have finished, last first, when the target starts. */
  function finishesBefore(...calls) {
    const { manager, started, finish } = manualTasks("tabcd");
    for (const [ids, ...count] of calls) manager.createDependency("t", [...ids], ...count);
    const done = vi.fn();
    manager.run(done);
    let finishes = 0;
    for (const id of "dcba") {
      if (started.includes("t")) finish.t();
      else finishes++;
      expect(done).not.toHaveBeenCalled();
      finish[id]();
    }
    finish.t();
    expect([started.length, done.mock.calls.length]).toEqual([5, 1]);
    return finishes;
  }

  test.each([
    [1, 1],
    [3, 3],
    ["2", 2],
    [undefined, 4],
    [-1, 4],
    [9, 4],
    [0, 0],
    [null, 0],
  ])("a count of %s waits for %i", (count, finishes) => {
    expect(finishesBefore(["abcd", count])).toBe(finishes);
  });

  test("counts add up, and any dependency counts towards the sum", () => {
    expect(finishesBefore(["ab", 1], ["cd", 1])).toBe(2);
    expect(finishesBefore(["a"], ["bcd", 0])).toBe(1);
    expect(finishesBefore(["a", 9], ["bcd", 1])).toBe(2);
  });

  test("one that is declared twice counts once", () => {
    expect(finishesBefore(["d"], ["d"])).toBe(1);
    expect(finishesBefore(["dd"])).toBe(1);
    expect(finishesBefore(["d"], ["d"], ["abc", 1])).toBe(2);
    expect(finishesBefore(["cd", 1], ["cd", 1], ["cd", 1])).toBe(2);
  });

  test.each([
    ["b", "ab"],
    [["b", "c"], "abc"],
    [undefined, "abcd"],
  ])("clearDependencies(%s) frees only those", (targets, roots) => {
    const { manager, started } = manualTasks("abcd");
    manager.createDependency(["b", "c", "d"], "a");
    manager.clearDependencies(targets);
    manager.run();
    expect(started.join("")).toBe(roots);
  });

  test("serializeTasks replaces them with a chain of the tasks so far", () => {
    const { manager, started, finish } = manualTasks("abc");
    manager.createDependency("a", "c");
    manager.serializeTasks();
    manager.add("later", instant(started, "later"));
    manager.run();
    expect(started).toEqual(["a", "later"]);
    finish.a();
    expect(started).toEqual(["a", "later", "b"]);
  });

  test("changes during a run are for the next run", () => {
    const { manager, started, finish } = manualTasks("abc");
    const done = vi.fn();
    manager.createDependency(["b", "c"], "a");
    manager.run(done);
    manager.clearDependencies();
    manager.createDependency("b", "c");
    manager.add("d", instant(started, "d"));
    for (const id of "abc") finish[id]();
    expect([started.splice(0).join(""), done.mock.calls.length]).toEqual(["abc", 1]);
    manager.run();
    expect(started.join("")).toBe("acd");
  });

  test("a cycle is thrown with its path before anything starts, and can be mended", () => {
    const { manager, started } = manualTasks("rab");
    manager.createDependency("a", "b");
    manager.createDependency("b", "a");
    expect(() => manager.run()).toThrow(/cycle.*"a" → "b" → "a"/);
    expect(started).toEqual([]);
    manager.clearDependencies("a");
    manager.run();
    expect(started).toEqual(["r", "a"]);
  });
});

describe("run", () => {
  test("defers nothing, and a synchronous root releases a later dependent at once", () => {
    const manager = new Taskman();
    const log = [];
    manager.add("a", (finish) => {
      finish();
      log.push("after finish");
    });
    manager.add("b", instant(log, "b"));
    manager.add("c", "a", instant(log, "c"));
    manager.run((last) => log.push(`done ${last}`));
    expect(log).toEqual(["c", "after finish", "b", "done b"]);
  });

  test("a task gets two functions, and the completion all of the last finish", () => {
    const manager = new Taskman();
    const value = {};
    const second = vi.fn((finish) => finish(null, value, undefined));
    const done = vi.fn();
    manager.add([manager.add((finish) => finish("unseen"))], second);
    manager.run(done);
    expect(second.mock.calls).toEqual([[expect.any(Function), expect.any(Function)]]);
    expect(done.mock.calls).toStrictEqual([[null, value, undefined]]);
    expect(done.mock.calls[0][1]).toBe(value);
  });

  test("a truthy flag serialises for good, and a falsy one does not", () => {
    const { manager, started } = manualTasks("ab");
    for (const [given, roots] of [
      [[false], "ab"],
      [[1], "a"],
      [[], "a"],
    ]) {
      manager.run(...given);
      expect(started.splice(0).join("")).toBe(roots);
    }
  });

  test("ignores callbacks that are not functions", () => {
    const { manager, finish } = manualTasks("a");
    const cancelled = vi.fn();
    manager.run(false, "text", cancelled);
    finish.a();
    manager.run(cancelled, 5);
    manager.cancel();
    manager.run(false, null, cancelled);
    manager.cancel("third");
    expect(cancelled.mock.calls).toEqual([["third"]]);
  });

  test("completes at once with no tasks", () => {
    const done = vi.fn();
    new Taskman().run(done);
    expect(done.mock.calls).toEqual([[]]);
  });

  test("a second finish does nothing", () => {
    const { manager, finish } = manualTasks("ab");
    const done = vi.fn();
    manager.run(done);
    finish.a();
    finish.a();
    expect(done).not.toHaveBeenCalled();
    finish.b("first");
    finish.b("second");
    expect(done.mock.calls).toEqual([["first"]]);
  });

  test("repeats everything, also from its own completion", () => {
    const manager = new Taskman();
    const log = [];
    for (const id of "ab") manager.add(id, instant(log, id));
    manager.run(true, () => manager.run(() => log.push("!")));
    expect(log.join("")).toBe("abab!");
  });

  test("runs that overlap end apart", () => {
    const { manager, finish } = manualTasks("a");
    const [first, second] = [vi.fn(), vi.fn()];
    manager.run(first);
    const earlier = finish.a;
    manager.run(second);
    finish.a(2);
    earlier(1);
    expect([first.mock.calls, second.mock.calls]).toEqual([[[1]], [[2]]]);
  });

  test("a throw reaches the caller of run or finish, and cancels nothing", () => {
    const manager = new Taskman();
    const [done, cancelled] = [vi.fn(), vi.fn()];
    const finishes = [];
    const throwing = (text) => (finish) => {
      finishes.push(finish);
      throw new Error(text);
    };
    manager.add("a", throwing("root"));
    manager.add("b", "a", throwing("dependent"));
    manager.add("c", (finish) => finish());
    expect(() => manager.run(done, cancelled)).toThrow("root");
    expect(() => finishes[0]()).toThrow("dependent");
    finishes[1]();
    expect([done.mock.calls, cancelled.mock.calls]).toEqual([[[]], []]);
  });
});

describe("cancel and reset", () => {
  test.each(["task", "instance"])("from the %s, calls back once with one argument", (from) => {
    const { manager, started, finish, cancel } = manualTasks("abc");
    const [done, cancelled] = [vi.fn(), vi.fn()];
    manager.createDependency("c", "b");
    manager.run(done, cancelled);
    if (from === "task") cancel.a("why", "dropped");
    else manager.cancel("why", "dropped");
    expect(cancelled.mock.calls).toEqual([["why"]]);
    finish.a();
    finish.b();
    cancel.b("again");
    manager.cancel("again");
    expect([started, done.mock.calls, cancelled.mock.calls]).toEqual([["a", "b"], [], [["why"]]]);
  });

  test("does nothing before a run or after a success", () => {
    const { manager, finish, cancel } = manualTasks("a");
    const [done, cancelled] = [vi.fn(), vi.fn()];
    manager.cancel();
    manager.run(done, cancelled);
    finish.a();
    cancel.a();
    manager.cancel();
    expect([done.mock.calls, cancelled.mock.calls]).toEqual([[[]], []]);
  });

  test("a synchronous cancel starts no further root", () => {
    const manager = new Taskman();
    const [later, cancelled] = [vi.fn(), vi.fn()];
    manager.add((_, cancel) => cancel());
    manager.add(later);
    manager.run(idle, cancelled);
    expect([later.mock.calls, cancelled.mock.calls]).toStrictEqual([[], [[undefined]]]);
  });

  test("a run that the cancel callback starts can complete", () => {
    const { manager, finish } = manualTasks("a");
    const done = vi.fn();
    manager.run(idle, () => manager.run(done));
    manager.cancel();
    finish.a();
    expect(done).toHaveBeenCalledOnce();
  });

  test("reset drops tasks, ids and callbacks, and old tasks cannot reach the next run", () => {
    const { manager, started, finish, cancel } = manualTasks("a");
    const received = vi.fn();
    manager.add(idle);
    manager.run(received, received);
    manager.reset();
    expect([manager.add(idle), manager.add("a", idle)]).toEqual(["@1", "a"]);
    manager.run(received, received);
    finish.a();
    cancel.a();
    expect([started, received.mock.calls]).toEqual([["a"], []]);
    manager.cancel("new");
    expect(received.mock.calls).toEqual([["new"]]);
  });
});

test.each(["option", "static"])("an inspector given as the %s sees the tasks", (way) => {
  const { inspect, tasks, plans } = createStateRecorder();
  if (way === "static") Taskman.inspect = inspect;
  const { manager, finish } = manualTasks("abc", way === "option" ? { inspect } : undefined);
  manager.run(true);
  expect(tasks).toEqual({ a: "running", b: "waiting", c: "waiting" });
  finish.a();
  expect(tasks).toEqual({ a: "done", b: "running", c: "waiting" });
  manager.cancel();
  expect(tasks).toEqual({ a: "done", b: "cancelled", c: "cancelled" });
  expect(plans.taskman).toBe("cancelled");
});
