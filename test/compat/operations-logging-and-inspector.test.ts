import { Log, Logger, Operation, OperationQueue } from "planchart/compat/operations";
import { afterEach, describe, expect, test, vi } from "vitest";
import { expectNoneLeftRunning, loggingOperations } from "./operations-support.js";

expectNoneLeftRunning();

import { createStateRecorder } from "./state-recorder.js";

afterEach(() => {
  vi.restoreAllMocks();
  Operation.logLevel = OperationQueue.logLevel = Logger.Level.warn;
  Operation.inspect = OperationQueue.inspect = undefined;
});

function captureConsole() {
  const lines = [];
  for (const method of ["debug", "info", "log", "warn", "error"]) {
    vi.spyOn(console, method).mockImplementation((...parts) => lines.push(parts.join(" ")));
  }
  return lines;
}

describe("logging", () => {
  test("levels have both spellings", () => {
    const levels = { trace: 0, debug: 1, info: 2, warn: 3, warning: 3, error: 4, fatal: 5 };
    expect(Logger.Level).toEqual(levels);
    expect(Log.Levels).toMatchObject({ ...levels, Trace: 0, Info: 2 });
  });

  test("a new logger writes everything, and shares its level with those of its name", () => {
    const lines = captureConsole();
    const logger = Logger.loggerWithName("mine");
    const writeAll = () => {
      for (const method of "trace debug info log warn error fatal".split(" "))
        logger[method]("m", 1);
      return lines.splice(0);
    };
    const heads = ["TRACE", "DEBUG", "INFO ", "INFO ", "WARN ", "ERROR", "FATAL"];
    expect(logger.info.isEnabled).toBe(true);
    expect(writeAll()).toEqual(heads.map((head) => `${head} [mine]: m 1`));
    Logger.loggerWithName("mine").setLevel(Logger.Level.error);
    expect([logger.info.isEnabled, writeAll().length]).toEqual([false, 2]);
    expect(() => logger.setLevel("info")).toThrow("A log level must be a number");
  });

  test("operations are quiet until the constructor's level says otherwise", () => {
    const lines = captureConsole();
    new OperationQueue(1).start();
    new Operation("quiet").start();
    Operation.logLevel = Log.Levels.Info;
    expect(Logger.loggerWithName("Operation").info.isEnabled).toBe(true);
    const [a, b] = [new Operation("a"), new Operation("b\n")];
    b.addDependency(a, true);
    a.cancel();
    a.start();
    b.start();
    expect(lines).toEqual([
      'INFO  [Operation]: "a" has started.',
      'INFO  [Operation]: "a" was cancelled.',
      'INFO  [Operation]: "b\\n" has started.',
      'INFO  [Operation]: "b\\n" failed due to failure/cancellation of dependencies: ["a"]',
    ]);
  });

  test("an instance's level overrides it either way, trace included", () => {
    const lines = captureConsole();
    Object.assign(new Operation("loud"), { logLevel: Log.Levels.trace }).start();
    Operation.logLevel = Log.Levels.info;
    Object.assign(new Operation("quiet"), { logLevel: Log.Levels.error }).start();
    expect(lines.map((line) => line.split(": ")[1])).toEqual([
      '"loud" has started.',
      '"loud" has completed.',
    ]);
  });

  test.each(["constructor", "instance"])("a queue logs its counts, by the %s's level", (whose) => {
    const lines = captureConsole();
    const { manual, done } = loggingOperations();
    const queue = new OperationQueue("q", 2);
    (whose === "instance" ? queue : OperationQueue).logLevel = Log.Levels.Info;
    queue.start();
    for (const name of "abc") queue.addOperation(manual(name));
    expect(lines).toEqual(
      [
        "has started.",
        "now has 1 running operation.",
        "now has 2 running operations.",
        "now has 2 running operations and 1 queued operation.",
      ].map((message) => `INFO  [OperationQueue]: "q" ${message}`),
    );
    for (const name of "abc") done[name]();
  });
});

describe("the inspector", () => {
  test("of the constructor sees operations under their names, in their true states", () => {
    const { inspect, tasks } = createStateRecorder();
    Operation.inspect = inspect;
    const { manual, done } = loggingOperations();
    const [a, b, twin] = [manual("a"), manual("b"), new Operation("a")];
    b.addDependency(a, true);
    for (const operation of [a, b, twin]) operation.start();
    expect(tasks).toEqual({
      a: "running",
      "a #2": "done",
      b: "waiting",
      "b waits for a": "running",
    });
    done.a("bad");
    expect(tasks).toMatchObject({ a: "failed", b: "cancelled", "b waits for a": "failed" });
  });

  test("of a composite sees its children", () => {
    const { inspect, tasks } = createStateRecorder();
    const { manual, done } = loggingOperations();
    new Operation("parent", [manual("child")], { inspect }).start();
    expect(tasks).toMatchObject({ parent: "running", child: "running" });
    done.child();
    expect(new Set(Object.values(tasks))).toEqual(new Set(["done"]));
  });

  test.each(["option", "constructor"])("of a queue, by its %s, sees the queued too", (how) => {
    const { inspect, tasks, plans } = createStateRecorder();
    const { manual, done } = loggingOperations();
    if (how === "constructor") OperationQueue.inspect = inspect;
    const queue = new OperationQueue("q", 1, how === "option" ? { inspect } : {});
    const [a, b, c] = [..."abc"].map((name) => manual(name));
    c.addDependency(b);
    queue.addOperation(a, b, c);
    queue.start();
    expect([plans, tasks]).toEqual([
      { q: "running" },
      { a: "running", b: "ready", "turn of c": "ready" },
    ]);
    done.a();
    done.b();
    expect(tasks).toEqual({ a: "done", b: "done", "turn of c": "done", c: "running" });
    done.c();
  });
});
