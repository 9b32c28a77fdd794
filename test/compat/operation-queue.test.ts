import OperationQueue, { CANCELLED } from "planchart/compat/operation-queue";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { createStateRecorder } from "./state-recorder.js";

beforeEach(() => vi.useFakeTimers());
afterEach(() => {
  vi.useRealTimers();
  OperationQueue.inspect = undefined;
});

/** A queue whose operations end when the test says. `takeLog` empties the log of what was called. */
function loggingQueue(options?) {
  const queue = new OperationQueue(options);
  const log = [];
  const done = {};
  const record =
    (name) =>
    (...values) =>
      log.push(`${name}(${values.map((it) => (it === CANCELLED ? "CANCELLED" : it))})`);
  const push = (name, callback = record(name)) =>
    queue.push((end) => {
      log.push(`start ${name}`);
      done[name] = end;
    }, callback);
  return { queue, done, record, push, takeLog: () => log.splice(0) };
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
    const { push, done, takeLog } = loggingQueue();
    for (const name of "abc") push(name);
    expect(takeLog()).toEqual(["start a"]);
    done.a(new Error("bad"));
    expect(takeLog()).toEqual(["a(Error: bad)", "start b"]);
    done.b();
    done.c(1, 2);
    push("d");
    expect(takeLog()).toEqual(["b()", "start c", "c(1,2)", "start d"]);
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
    const { push, done, takeLog, record } = loggingQueue();
    push("a", () => {
      push("b");
      push("c");
      record("a")();
    });
    done.a();
    done.b();
    expect(takeLog()).toEqual(["start a", "a()", "start b", "b()", "start c"]);
  });

  test("a second done neither calls back, starts another nor reopens the queue", () => {
    const { queue, push, done, takeLog } = loggingQueue();
    for (const name of "abc") push(name);
    done.a();
    done.a();
    expect(takeLog()).toEqual(["start a", "a()", "start b"]);
    queue.close();
    done.b();
    done.b();
    push("d");
    vi.runAllTimers();
    expect(takeLog()).toEqual(["b()", "c(CANCELLED)", "d(CANCELLED)"]);
  });

  test("refuses what is not a function, and goes on", () => {
    const { queue, push, takeLog } = loggingQueue();
    expect(() => queue.push("job")).toThrow(
      new TypeError('An operation must be a function, but got "job".'),
    );
    expect(() => queue.push(() => {}, 5)).toThrow(TypeError);
    expect(() => queue.close({})).toThrow(TypeError);
    push("a", null);
    expect(takeLog()).toEqual(["start a"]);
  });
});

describe("close", () => {
  test("when busy, all follows within the done of the operation in progress", () => {
    const { queue, push, done, takeLog, record } = loggingQueue();
    for (const name of "abc") push(name);
    push("silent", null);
    queue.close(record("closed"));
    queue.close();
    queue.close(record("again"));
    vi.runAllTimers();
    expect(takeLog()).toEqual(["start a"]);
    done.a(1);
    expect(takeLog()).toEqual(["a(1)", "b(CANCELLED)", "c(CANCELLED)", "closed()", "again()"]);
  });

  test.each(["new", "drained", "closed"])("a %s queue calls back from a timer", (state) => {
    const { queue, takeLog, record } = loggingQueue();
    if (state !== "new") queue.push((done) => done());
    if (state === "closed") queue.close();
    queue.close(record("closed"));
    expect(takeLog()).toEqual([]);
    vi.advanceTimersByTime(0);
    expect(takeLog()).toEqual(["closed()"]);
  });

  test("from a completion callback, cancels the rest", () => {
    const { queue, push, done, takeLog, record } = loggingQueue();
    push("a", () => queue.close(record("closed")));
    push("b");
    done.a();
    expect(takeLog()).toEqual(["start a", "b(CANCELLED)", "closed()"]);
  });

  test("from a cancelled operation's callback, calls back within the same done", () => {
    const { queue, push, done, takeLog, record } = loggingQueue();
    push("a");
    push("b", () => queue.close(record("second")));
    push("c");
    queue.close(record("first"));
    done.a();
    expect(takeLog()).toEqual(["start a", "a()", "c(CANCELLED)", "first()", "second()"]);
  });

  test("a later push gets CANCELLED from a timer, even before earlier ones", () => {
    const { queue, push, done, takeLog } = loggingQueue();
    push("a");
    push("b");
    queue.close();
    push("late");
    expect(takeLog()).toEqual(["start a"]);
    vi.advanceTimersByTime(0);
    done.a();
    expect(takeLog()).toEqual(["late(CANCELLED)", "a()", "b(CANCELLED)"]);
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
    const { queue, push, done, takeLog, record } = loggingQueue();
    expect(() => queue.push(fail("first"), record("x"))).toThrow("first");
    push("a");
    queue.push(fail("second"), record("y"));
    push("b");
    expect(() => done.a()).toThrow("second");
    expect(takeLog()).toEqual(["x(Error: first)", "start a", "a()", "y(Error: second)", "start b"]);
  });

  test("from an operation that has called done, whose callback is not called again", () => {
    const { queue, takeLog, record } = loggingQueue();
    const operation = (done) => {
      done(1);
      throw new Error("late");
    };
    expect(() => queue.push(operation, record("a"))).toThrow("late");
    expect(takeLog()).toEqual(["a(1)"]);
  });

  test("from a callback, also a cancelled one", () => {
    const { queue, push, done, takeLog, record } = loggingQueue();
    push("a", fail("completed"));
    push("b");
    push("c", fail("cancelled"));
    push("d");
    expect(() => done.a()).toThrow("completed");
    queue.close(record("closed"));
    expect(() => done.b()).toThrow("cancelled");
    expect(takeLog()).toEqual(["start a", "start b", "b()", "d(CANCELLED)", "closed()"]);
  });
});

test.each(["option", "static"])("an inspector given as the %s sees the operations", (way) => {
  const { inspect, tasks, plans } = createStateRecorder();
  if (way === "static") OperationQueue.inspect = inspect;
  const { queue, push, done } = loggingQueue(way === "option" ? { inspect } : undefined);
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

test("a close anywhere in a deep backlog cancels exactly the rest", () => {
  const numbers = [...Array(150).keys()];
  for (const last of [48, 49, 50, 51, 120]) {
    const { queue, push, done } = loggingQueue();
    const received = [];
    push("gate");
    for (const at of numbers) {
      const callback = (value) => {
        received.push(value);
        if (at === last) queue.close(() => received.push("closed"));
      };
      queue.push((end) => end(at), callback);
    }
    done.gate();
    const expected = numbers.map((at) => (at > last ? CANCELLED : at));
    expect(received).toEqual([...expected, "closed"]);
  }
});
