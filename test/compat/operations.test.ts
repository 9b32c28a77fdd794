import operations, { Log, Logger, Operation, OperationQueue } from "planchart/compat/operations";
import { describe, expect, test, vi } from "vitest";
import { expectNoneLeftRunning, loggingOperations } from "./operations-support.js";

expectNoneLeftRunning();

test("the default export has the constructors, and the logger under both names", () => {
  expect(operations).toEqual({ Operation, OperationQueue, Log, Logger });
  expect(Log).toBe(Logger);
});

describe("an operation", () => {
  test("keeps its arguments as given", () => {
    const [work, completion, children] = [() => {}, () => {}, [new Operation()]];
    const fields = (...given) => {
      const { name, work, completion } = new Operation(...given);
      return [name, work, completion];
    };
    expect(fields()).toEqual([undefined, undefined, undefined]);
    expect(fields("n")).toEqual(["n", undefined, undefined]);
    expect(fields(work, completion)).toEqual([undefined, work, completion]);
    expect(fields("n", work, completion)).toEqual(["n", work, completion]);
    expect(fields(undefined, work, {})).toEqual([undefined, work, undefined]);
    expect(fields(children)[1]).toBe(children);
    expect(fields("n", children[0])[1]).toBe(children[0]);
  });

  test("begins in its initial state", () => {
    expect(new Operation()).toMatchObject({
      ...{ completed: false, running: false, cancelled: false, failed: false, composite: false },
      ...{ result: null, error: null, numOperationsRemaining: null, canRun: true },
      ...{ failedDueToDependency: false, failedDueToCancellationOfDependency: false },
    });
  });

  test("works inside start, once, and calls back inside done, in order", () => {
    const [work, received] = [vi.fn(), []];
    const operation = new Operation();
    const record = (name) =>
      function (...given) {
        received.push([name, this === operation, given.length, Operation.running.length]);
      };
    operation.onCompletion(record("first"));
    operation.onCompletion(record("second"));
    operation.work = work;
    operation.completion = function (...given) {
      this.onCompletion(record("third"));
      record("completion").apply(this, given);
    };
    operation.start();
    operation.start();
    expect(work.mock.calls).toEqual([[expect.any(Function)]]);
    expect(work.mock.contexts[0]).toBe(operation);
    expect([Operation.running, Operation.numOperationsRunning]).toEqual([[operation], 1]);
    work.mock.calls[0][0](null, "value");
    expect(received).toEqual(
      ["completion", "first", "second", "third"].map((it) => [it, true, 0, 0]),
    );
    expect(operation).toMatchObject({ error: null, result: "value", failed: false });
    expect(operation).toMatchObject({ running: false, completed: true });
    operation.start();
    expect(work).toHaveBeenCalledOnce();
  });

  test("stores what the first done gives, and ignores a second", () => {
    const { manual, instant, done } = loggingOperations();
    const [bare, failing] = [instant("bare"), manual("failing")];
    failing.completion = vi.fn();
    bare.start();
    failing.start();
    done.failing("bad", 0);
    done.failing(null, "again");
    expect([bare.error, bare.result]).toEqual([undefined, undefined]);
    expect([failing.error, failing.result, failing.failed]).toEqual(["bad", 0, true]);
    expect(failing.completion).toHaveBeenCalledOnce();
  });

  test("with no work completes inside start, and evicts no other from the running", () => {
    const { manual, instant, done } = loggingOperations();
    const [other, empty] = [manual("other"), new Operation()];
    for (const operation of [other, empty, instant("quick")]) operation.start();
    expect([empty.completed, empty.result, Operation.running]).toEqual([true, null, [other]]);
    done.other();
  });

  test("stays running when its work throws to the caller", () => {
    let end;
    const operation = new Operation((done) => {
      end = done;
      throw new Error("oops");
    });
    expect(() => operation.start()).toThrow("oops");
    expect([operation.running, operation.completed]).toEqual([true, false]);
    end();
    expect(operation.completed).toBe(true);
  });

  test("calls the listeners even if its completion throws to the caller", () => {
    const listener = vi.fn();
    const operation = new Operation("n", null, () => {
      throw new Error("oops");
    });
    operation.onCompletion(listener);
    expect(() => operation.start()).toThrow("oops");
    expect(listener).toHaveBeenCalledOnce();
  });

  test("is subclassed in the old style and the new", () => {
    function Old(completion) {
      Operation.call(this, "old", this._start, completion);
    }
    Old.prototype = Object.create(Operation.prototype);
    Old.prototype._start = function (done) {
      done(null, this.name);
    };
    class New extends Operation {
      constructor() {
        super("new", Old.prototype._start);
      }
    }
    const completion = vi.fn();
    const both = new Operation([new Old(completion), new New()]);
    both.start();
    expect([both.result, completion.mock.calls]).toEqual([["old", "new"], [[]]]);
  });

  test("and a queue are made without `new` too, and write on nothing else", () => {
    expect(operations.Operation("n")).toBeInstanceOf(Operation);
    expect(OperationQueue.call(globalThis, 2).maxConcurrentOperations).toBe(2);
    expect(["name" in operations, "maxConcurrentOperations" in globalThis]).toEqual([false, false]);
  });

  test("names what is wrong with bad input", () => {
    const operation = new Operation();
    expect(() => new Operation("n", 3).start()).toThrow("`work` must be a function, an Operation");
    expect(() => new Operation([operation, 3]).start()).toThrow("Child 1 of a composite must be");
    expect(() => new Operation("n", null, 3).start()).toThrow("`completion` must be a function");
    expect(() => operation.addDependency([operation])).toThrow("an Operation, but got a list.");
    expect(() => operation.onCompletion()).toThrow("must be a function, but got undefined.");
  });
});

describe("dependencies", () => {
  test("are waited for and never started, and an optional one may fail", () => {
    const { manual, instant, done, log } = loggingOperations();
    const [a, b, last] = [manual("a"), manual("b"), instant("last")];
    last.addDependency(a, b, false);
    last.start();
    expect([last.dependencies, last.running, last.canRun, log]).toEqual([[a, b], true, false, []]);
    a.start();
    b.start();
    done.a("bad");
    expect(log).toEqual(["a", "b"]);
    done.b();
    expect([log, last.completed, last.failed]).toEqual([["a", "b", "last"], true, false]);
  });

  test("count as met once `completed` is set by hand", () => {
    const [dependency, operation] = [new Operation(), new Operation()];
    operation.addDependency(dependency, true);
    dependency.completed = true;
    expect(operation.canRun).toBe(true);
    operation.start();
    expect(operation.completed).toBe(true);
  });

  test("start their dependents after `completion`, in turn with the other listeners", () => {
    const { manual, instant, done, log } = loggingOperations();
    const [first, second] = [manual("first"), instant("second")];
    second.addDependency(first);
    first.completion = () => log.push("completion");
    first.onCompletion(() => log.push("early"));
    second.start();
    first.onCompletion(() => log.push("late"));
    first.start();
    done.first();
    expect(log).toEqual(["first", "completion", "early", "second", "late"]);
  });

  test.each(["before", "after"])("a required one that fails %s the start fails it", (when) => {
    const { manual, instant, done, log } = loggingOperations();
    const [bad, never, operation] = [manual("bad"), manual("never"), instant("skipped")];
    operation.completion = vi.fn();
    operation.addDependency(bad, never, true);
    bad.start();
    if (when === "after") operation.start();
    done.bad("no");
    if (when === "before") operation.start();
    expect(operation).toMatchObject({ completed: true, error: null, canRun: false });
    expect([operation.failed, operation.failedDueToDependency]).toEqual([[bad], [bad]]);
    expect(operation.failedDueToCancellationOfDependency).toBe(false);
    never.start();
    done.never();
    expect([log, operation.completion.mock.calls]).toEqual([["bad", "never"], [[]]]);
  });

  test.each(["before", "after"])("so does one that is cancelled unstarted, %s it", (when) => {
    const [dependency, operation] = [new Operation(), new Operation(vi.fn())];
    operation.addDependency(dependency, true);
    if (when === "after") operation.start();
    dependency.cancel();
    if (when === "before") operation.start();
    expect([operation.completed, operation.work.mock.calls]).toEqual([true, []]);
    expect(operation.failedDueToCancellationOfDependency).toEqual([dependency]);
    expect(operation.failed).toEqual([dependency]);
  });

  test("a required one that is cancelled while running fails it as it completes", () => {
    const { manual, instant, done, log } = loggingOperations();
    const [dependency, operation] = [manual("a"), instant("b")];
    operation.addDependency(dependency, true);
    dependency.start();
    operation.start();
    dependency.cancel();
    expect(operation.completed).toBe(false);
    done.a();
    expect([operation.completed, operation.failed, log]).toEqual([true, [dependency], ["a"]]);
  });

  test("a failure passes through required ones that have not started", () => {
    const [a, b, c] = ["a", "b", "c"].map((name) => new Operation(name));
    b.addDependency(a, true);
    c.addDependency(b, true);
    a.cancel();
    c.start();
    expect([c.completed, c.failed, b.completed, b.failed]).toEqual([true, [b], false, [a]]);
  });

  test("work runs once, though one is listed twice or completes within another", () => {
    const { manual, instant, done, log } = loggingOperations();
    const [a, b, c] = [manual("a"), instant("b"), manual("c")];
    b.addDependency(a);
    c.addDependency(a, a, b);
    for (const operation of [b, c, a]) operation.start();
    done.a();
    done.c();
    expect([log, c.dependencies.length]).toEqual([["a", "b", "c"], 3]);
  });

  test("one that is added during the wait is waited for too", () => {
    const { instant, log } = loggingOperations();
    const [a, b, c] = ["a", "b", "c"].map((name) => instant(name));
    c.addDependency(a);
    c.start();
    c.addDependency(b);
    a.start();
    b.start();
    expect(log).toEqual(["a", "b", "c"]);
  });

  test("a cycle throws from start with its path, and starts nothing", () => {
    const [a, b, outside] = ["a", "b", "outside"].map((name) => new Operation(name));
    a.addDependency(b);
    b.addDependency(a);
    outside.addDependency(a);
    for (const operation of [a, outside]) {
      expect(() => operation.start()).toThrow('in a cycle: "a" → "b" → "a".');
      expect([operation.running, operation.completed]).toEqual([false, false]);
    }
  });

  test("a cycle is found through itself, a parent, or an operation that already waits", () => {
    const [own, child, a, b] = ["own", "child", "a", "b"].map((name) => new Operation(name));
    own.addDependency(own);
    expect(() => own.start()).toThrow('"own" → "own"');
    const parent = new Operation("parent", [child]);
    child.addDependency(parent);
    expect(() => parent.start()).toThrow('"parent" → "child" → "parent"');
    a.addDependency(b);
    a.start();
    b.dependencies.push(a);
    expect(() => b.start()).toThrow('"b" → "a" → "b"');
    b.dependencies.pop();
    b.start();
    expect(a.completed).toBe(true);
  });

  test("a cycle that is closed among started operations fails one of them", () => {
    const [a, b, c] = ["a", "b", "c"].map((name) => new Operation(name));
    b.addDependency(a);
    c.addDependency(b);
    b.start();
    c.start();
    b.addDependency(c);
    a.start();
    expect([b.error.chain, c.completed]).toEqual([["b", "c", "b"], true]);
  });
});

describe("a composite", () => {
  test("starts all its children, waits for each, and gathers by position", () => {
    const { manual, done, log } = loggingOperations();
    const children = [manual("a"), manual("b")];
    const own = vi.fn();
    children[0].completion = own;
    const parent = new Operation(children, vi.fn());
    parent.start();
    expect([parent.composite, parent.isComposite, log]).toEqual([true, true, ["a", "b"]]);
    done.a("bad");
    expect([parent.numOperationsRemaining, parent.completed]).toEqual([1, false]);
    done.b(null, "good");
    expect(parent).toMatchObject({ result: [undefined, "good"], error: ["bad", null] });
    expect([parent.failed, parent.completion.mock.calls, own.mock.calls]).toEqual([
      true,
      [[]],
      [[]],
    ]);
  });

  test("makes an operation of each function, and leaves the array alone", () => {
    const work = vi.fn((done) => done(null, 1));
    const parent = new Operation([work, work]);
    expect(parent.numOperationsRemaining).toBe(2);
    parent.start();
    expect(parent).toMatchObject({ work: [work, work], result: [1, 1], error: null });
    expect(new Set([parent, ...work.mock.contexts]).size).toBe(3);
    expect(work.mock.contexts[0]).toBeInstanceOf(Operation);
  });

  test("completes when it is empty or its children have, and keeps falsy results", () => {
    const { instant } = loggingOperations();
    const children = [instant("a", null, 0), instant("b", null, false)];
    for (const child of children) child.start();
    const outcomes = [[], children, children[0], [instant("c")]].map((work) => {
      const parent = new Operation(work);
      parent.start();
      return [parent.completed, parent.error, parent.result];
    });
    expect(outcomes).toEqual([null, [0, false], [0], null].map((result) => [true, null, result]));
  });

  test("lets children depend on each other, and starts the rest when one throws", () => {
    const { instant, log } = loggingOperations();
    const [a, b] = [instant("a"), instant("b")];
    a.addDependency(b);
    const thrower = (done) => {
      done();
      throw new Error("oops");
    };
    const parent = new Operation([a, thrower, b]);
    expect(() => parent.start()).toThrow("oops");
    expect([log, parent.completed]).toEqual([["b", "a"], true]);
  });
});

describe("cancelling", () => {
  test("only sets the flag, and each callback waits for done", () => {
    const { manual, done } = loggingOperations();
    const [operation, callback] = [manual("a"), vi.fn()];
    operation.start();
    operation.cancel(callback);
    operation.cancel(callback);
    expect([operation.cancelled, operation.running, callback.mock.calls]).toEqual([true, true, []]);
    done.a();
    expect(operation).toMatchObject({ completed: true, cancelled: true, failed: false });
    expect(callback.mock.calls).toEqual([[], []]);
    expect(callback.mock.contexts[1]).toBe(operation);
  });

  test("before the start reaches every child, whose work still runs", () => {
    function work(done) {
      done(null, this.cancelled);
    }
    const parent = new Operation(new Operation([work, new Operation(work)]));
    parent.cancel();
    parent.start();
    expect([parent.result, parent.failed]).toEqual([[[true, true]], false]);
  });

  test("after completion marks nothing, and calls back at once, as onCompletion does", () => {
    const [operation, callback] = [new Operation(), vi.fn()];
    operation.start();
    operation.cancel(callback);
    operation.onCompletion(callback);
    expect([operation.cancelled, callback.mock.calls]).toEqual([false, [[], []]]);
  });
});
