import OperationQueue, { CANCELLED } from "planchart/compat/operation-queue";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { MAX_DEPTH } from "../../src/compat/common/nesting.js";
import { BACKLOG, MANY } from "./sizes.js";
import { createWitness, outputOf } from "./witness.js";

beforeEach(() => vi.useFakeTimers());
afterEach(() => {
  vi.useRealTimers();
  OperationQueue.inspect = undefined;
});

/** A queue whose operations end when the test says. `taken` empties the log of what was called. */
function logged(options?) {
  const queue = new OperationQueue(options);
  const log = [];
  const done = {};
  const note =
    (name) =>
    (...values) =>
      log.push(`${name}(${values.map((it) => (it === CANCELLED ? "CANCELLED" : it))})`);
  const push = (name, callback = note(name)) =>
    queue.push((end) => {
      log.push(`start ${name}`);
      done[name] = end;
    }, callback);
  return { queue, done, note, push, taken: () => log.splice(0) };
}

const fail = (text) => () => {
  throw new Error(text);
};

describe("the constructor", () => {
  test("needs new, and has a CANCELLED that is an empty plain object", () => {
    expect(() => OperationQueue()).toThrow(TypeError);
    expect(OperationQueue.CANCELLED).toBe(CANCELLED);
    expect(CANCELLED).toStrictEqual({});
  });

  test("gives push and close, which return nothing, and no cancel", () => {
    const queue = new OperationQueue();
    expect([queue.push(() => 1), queue.close(), queue.cancel]).toEqual(Array(3).fill(undefined));
  });

  test("can be extended in either style", () => {
    function Old() {
      OperationQueue.call(this);
    }
    Old.prototype = Object.create(OperationQueue.prototype);
    class Modern extends OperationQueue {}
    const callback = vi.fn();
    for (const queue of [new Old(), new Modern()]) queue.push((done) => done(1), callback);
    expect(callback.mock.calls).toEqual([[1], [1]]);
  });
});

describe("push", () => {
  test("starts at once when idle, and done calls back and then starts the next", () => {
    const { push, done, taken } = logged();
    for (const name of "abc") push(name);
    expect(taken()).toEqual(["start a"]);
    done.a(new Error("bad"));
    expect(taken()).toEqual(["a(Error: bad)", "start b"]);
    done.b();
    done.c(1, 2);
    push("d");
    expect(taken()).toEqual(["b()", "start c", "c(1,2)", "start d"]);
  });

  test("passes one argument, and forwards all of done's with a this of null", () => {
    const value = {};
    const [operation, callback] = [vi.fn((done) => done(null, value, undefined)), vi.fn()];
    new OperationQueue().push(operation, callback);
    expect(operation.mock.calls).toEqual([[expect.any(Function)]]);
    expect(callback.mock.calls).toStrictEqual([[null, value, undefined]]);
    expect(callback.mock.calls[0][1]).toBe(value);
    expect(callback.mock.contexts).toEqual([null]);
  });

  test("from a callback, goes to the back and waits for that callback's end", () => {
    const { push, done, taken, note } = logged();
    push("a", () => {
      push("b");
      push("c");
      note("a")();
    });
    done.a();
    done.b();
    expect(taken()).toEqual(["start a", "a()", "start b", "b()", "start c"]);
  });

  test("a second done neither calls back, starts another nor reopens the queue", () => {
    const { queue, push, done, taken } = logged();
    for (const name of "abc") push(name);
    done.a();
    done.a();
    expect(taken()).toEqual(["start a", "a()", "start b"]);
    queue.close();
    done.b();
    done.b();
    push("d");
    vi.runAllTimers();
    expect(taken()).toEqual(["b()", "c(CANCELLED)", "d(CANCELLED)"]);
  });

  test("refuses what is not a function, and goes on", () => {
    const { queue, push, taken } = logged();
    expect(() => queue.push("job")).toThrow(
      new TypeError('An operation must be a function, but got "job".'),
    );
    expect(() => queue.push(() => {}, 5)).toThrow(TypeError);
    expect(() => queue.close({})).toThrow(TypeError);
    push("a", null);
    expect(taken()).toEqual(["start a"]);
  });
});

describe("close", () => {
  test("when busy, all follows within the done of the operation in progress", () => {
    const { queue, push, done, taken, note } = logged();
    for (const name of "abc") push(name);
    push("silent", null);
    queue.close(note("closed"));
    queue.close();
    queue.close(note("again"));
    vi.runAllTimers();
    expect(taken()).toEqual(["start a"]);
    done.a(1);
    expect(taken()).toEqual(["a(1)", "b(CANCELLED)", "c(CANCELLED)", "closed()", "again()"]);
  });

  test.each(["new", "drained", "closed"])("a %s queue calls back from a timer", (state) => {
    const { queue, taken, note } = logged();
    if (state !== "new") queue.push((done) => done());
    if (state === "closed") queue.close();
    queue.close(note("closed"));
    expect(taken()).toEqual([]);
    vi.advanceTimersByTime(0);
    expect(taken()).toEqual(["closed()"]);
  });

  test("from a completion callback, cancels the rest", () => {
    const { queue, push, done, taken, note } = logged();
    push("a", () => queue.close(note("closed")));
    push("b");
    done.a();
    expect(taken()).toEqual(["start a", "b(CANCELLED)", "closed()"]);
  });

  test("a later push hears CANCELLED from a timer, even before earlier ones", () => {
    const { queue, push, done, taken } = logged();
    push("a");
    push("b");
    queue.close();
    push("late");
    expect(taken()).toEqual(["start a"]);
    vi.advanceTimersByTime(0);
    done.a();
    expect(taken()).toEqual(["late(CANCELLED)", "a()", "b(CANCELLED)"]);
  });

  test("a later push needs no callback", () => {
    const queue = new OperationQueue();
    const operation = vi.fn();
    queue.close();
    queue.push(operation);
    vi.runAllTimers();
    expect(operation).not.toHaveBeenCalled();
  });
});

describe("a throw reaches the caller, and the queue goes on", () => {
  test("from an operation, whose callback gets the error", () => {
    const { queue, push, done, taken, note } = logged();
    expect(() => queue.push(fail("first"), note("x"))).toThrow("first");
    push("a");
    queue.push(fail("second"), note("y"));
    push("b");
    expect(() => done.a()).toThrow("second");
    expect(taken()).toEqual(["x(Error: first)", "start a", "a()", "y(Error: second)", "start b"]);
  });

  test("from an operation that has called done, whose callback hears no more", () => {
    const { queue, taken, note } = logged();
    const operation = (done) => {
      done(1);
      throw new Error("late");
    };
    expect(() => queue.push(operation, note("a"))).toThrow("late");
    expect(taken()).toEqual(["a(1)"]);
  });

  test("from a callback, also a cancelled one", () => {
    const { queue, push, done, taken, note } = logged();
    push("a", fail("completed"));
    push("b");
    push("c", fail("cancelled"));
    push("d");
    expect(() => done.a()).toThrow("completed");
    queue.close(note("closed"));
    expect(() => done.b()).toThrow("cancelled");
    expect(taken()).toEqual(["start a", "start b", "b()", "d(CANCELLED)", "closed()"]);
  });
});

test.each(["option", "static"])("an inspector given as the %s sees the operations", (way) => {
  const { inspect, tasks, plans } = createWitness();
  if (way === "static") OperationQueue.inspect = inspect;
  const { queue, push, done } = logged(way === "option" ? { inspect } : undefined);
  push("a");
  push("b");
  queue.push(function upload() {});
  expect(tasks).toEqual({ "operation 1": "running", "operation 2": "ready", "upload 3": "ready" });
  done.a(new Error("bad"));
  queue.close();
  done.b();
  expect(Object.values(tasks)).toEqual(["failed", "done", "cancelled"]);
  expect(plans["operation-queue"]).toBe("cancelled");
});

describe("at scale", () => {
  const numbers = [...Array(BACKLOG).keys()];

  test("a backlog of 20,000 synchronous operations drains within one done", () => {
    const { queue, push, done } = logged();
    const order = [];
    let [depth, deepest] = [0, 0];
    push("gate");
    for (const at of numbers) {
      const operation = (end) => {
        deepest = Math.max(deepest, ++depth);
        end(at);
        depth--;
      };
      queue.push(operation, (value) => order.push(value));
    }
    done.gate();
    expect(order).toEqual(numbers);
    expect(deepest).toBe(MAX_DEPTH / 2);
  });

  test("so do thousands that each push the next", () => {
    const queue = new OperationQueue();
    let count = 0;
    const next = () => ++count < MANY && queue.push((done) => done(), next);
    next();
    expect(count).toBe(MANY);
  });

  test("a close anywhere in a deep backlog cancels exactly the rest", () => {
    for (const last of [48, 49, 50, 51, 120]) {
      const { queue, push, done } = logged();
      const heard = [];
      push("gate");
      for (const at of numbers.slice(0, 150)) {
        const callback = (value) => {
          heard.push(value);
          if (at === last) queue.close(() => heard.push("closed"));
        };
        queue.push((end) => end(at), callback);
      }
      done.gate();
      const expected = numbers.slice(0, 150).map((at) => (at > last ? CANCELLED : at));
      expect(heard).toEqual([...expected, "closed"]);
    }
  });

  test("closing cancels thousands", () => {
    const { queue, push, done, taken } = logged();
    for (const at of numbers.slice(0, MANY)) push(at);
    queue.close();
    done[0]();
    expect(taken().slice(2)).toEqual(numbers.slice(1, MANY).map((at) => `${at}(CANCELLED)`));
  });

  test("a long-lived queue leaves the heap level, and keeps no process alive", async () => {
    vi.useRealTimers();
    const program = `
      const queue = new Library();
      const heapAfter = (count) => {
        while (count--) queue.push((done) => done(count % 2 ? new Error() : null, count));
        gc();
        return process.memoryUsage().heapUsed;
      };
      const before = heapAfter(3000);
      console.log(heapAfter(8000) - before < 400_000);`;
    expect(await outputOf("operation-queue", program)).toBe("true");
  });
});
