import { AsyncLocalStorage } from "node:async_hooks";
import { runInNewContext } from "node:vm";
import Jobify from "planchart/compat/jobify";
import SerialQueue from "planchart/compat/operation-queue";
import { Operation, OperationQueue } from "planchart/compat/operations";
import OperationsQueue from "planchart/compat/operations-queue";
import orka from "planchart/compat/orka";
import Taskman from "planchart/compat/taskman";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { reactive } from "vue";
import { loadingFrom, received, sets, startPlan, waitImmediates } from "./orka-support.js";
import { createStateRecorder } from "./state-recorder.js";

afterEach(() => vi.useRealTimers());

describe("async contexts", () => {
  const tenant = new AsyncLocalStorage();
  let seen;
  beforeEach(() => {
    seen = [];
  });
  const record = (what) => void seen.push(`${what} in ${tenant.getStore()}`);

  test("operation-queue calls an operation and its callback in that of their push", () => {
    const queue = new SerialQueue();
    const dones = [];
    const operation = (done) => [record("work"), dones.push(done)];
    for (const name of "abc") tenant.run(name, () => queue.push(operation, () => record("end")));
    tenant.run("pool", () => dones[0]());
    tenant.run("d", () => queue.close(() => record("close")));
    tenant.run("pool", () => dones[1]());
    expect(seen.join()).toBe("work in a,end in a,work in b,end in b,end in c,close in d");
  });

  test("operations calls work in that of its add or start, and a listener in its own", () => {
    const queue = new OperationQueue(1);
    const dones = [];
    const work = (done) => [record("work"), dones.push(done)];
    const [a, b, c] = [1, 2, 3].map(() => new Operation(work, () => record("end")));
    c.addDependency(b);
    tenant.run("a", () => queue.addOperation(a));
    tenant.run("b", () => queue.addOperation(b));
    tenant.run("c", () => c.start());
    tenant.run("d", () => a.onCompletion(() => record("listener")));
    queue.start();
    for (const done of dones) tenant.run("pool", done);
    expect(seen.join()).toBe(
      "work in a,end in a,listener in d,work in b,end in b,work in c,end in c",
    );
  });

  test("operations-queue calls a task and its callback in that of its creation", async () => {
    await new Promise((resolve) => {
      const terminationCallBack = () => resolve(record("termination"));
      const queue = new OperationsQueue({ availableResources: { r: 1 }, terminationCallBack });
      const [task, taskCompletionCallBack] = [async () => record("work"), () => record("end")];
      const options = { resourceUse: { r: 1 }, task, taskCompletionCallBack };
      for (const name of "ab") tenant.run(name, () => queue.createTask(options));
      tenant.run("c", () => queue.start());
    });
    expect(seen.join()).toBe("work in a,end in a,work in b,end in b,termination in c");
  });

  test("taskman calls tasks and callbacks in that of their run", () => {
    const manager = new Taskman();
    const finishes = [];
    for (const id of "xy") manager.add(id, (finish) => [record(id), finishes.push(finish)]);
    tenant.run("a", () => manager.run(true, () => record("done")));
    for (const finish of finishes) tenant.run("pool", finish);
    expect(seen.join()).toBe("x in a,y in a,done in a");
  });

  test("jobify calls tasks in that of the first done, and each callback in its own", async () => {
    const job = Jobify()
      .task("x", (task) => tenant.run("pool", task.resolve))
      .task("y", ["x"], (task) => tenant.run("pool", task.resolve, record("y")));
    for (const name of "ab") tenant.run(name, () => job.done(() => record("done")));
    await waitImmediates(1);
    expect(seen.join()).toBe("y in a,done in a,done in b");
  });

  test("orka calls tasks in that of their start, and a subscriber in its own", async () => {
    const X = (_, output) => [record("X"), tenant.run("pool", () => output.set(1))];
    const control = tenant.run("a", () =>
      orka.start({ X: { "@after": "T" } }, loadingFrom({ X }), () => record("done")),
    );
    tenant.run("b", () => control.get("X", () => record("event")));
    tenant.run("c", () => control.set("T", 1));
    await waitImmediates();
    expect(seen.sort()).toEqual(["X in a", "done in a", "event in b"]);
  });
});

describe("values from another realm", () => {
  const error = runInNewContext('new Error("foreign")');
  const promiseOf = runInNewContext("(value) => Promise.resolve(value)");

  test("jobify keeps an error, and adopts a promise", async () => {
    const job = Jobify()
      .task("a", () => promiseOf(1))
      .task("b", ["a"], (task) => task.reject(error));
    const [failure, values] = await new Promise((resolve) => job.done((...all) => resolve(all)));
    expect(failure).toBe(error);
    expect(values).toEqual({ a: 1 });
  });

  test("orka delivers an error as `err`, be it set or thrown", async () => {
    const B = () => {
      throw error;
    };
    const control = startPlan(["A", "B"], { A: sets(error), B });
    const errors = [];
    for (const topic of "AB") control.get(topic, (err) => errors.push(err === error));
    await waitImmediates();
    expect(errors).toEqual([true, true]);
  });

  test("operation-queue shows an operation with an error as failed", () => {
    const { inspect, tasks } = createStateRecorder();
    new SerialQueue({ inspect }).push((done) => done(error));
    expect(Object.values(tasks)).toEqual(["failed"]);
  });

  test("operations takes its options", () => {
    const { inspect, tasks } = createStateRecorder();
    const options = runInNewContext("(inspect) => ({ inspect })")(inspect);
    new Operation("a", (done) => done(), options).start();
    expect(tasks).toEqual({ a: "done" });
  });
});

describe.each([function* () {}, async function* () {}])("the generator %s", (body) => {
  test.each([
    ["taskman", () => new Taskman().add(body)],
    ["jobify", () => Jobify().task("a", body)],
    ["operation-queue", () => new SerialQueue().push(body)],
    ["operations-queue", () => new OperationsQueue().createTask({ task: body })],
    ["operations", () => new Operation(body).start()],
    ["a composite", () => new Operation([body]).start()],
    ["orka's start", () => orka.start(["A"], loadingFrom({ A: body }))],
    ["orka's run", () => orka.create().run(body)],
  ])("is refused by %s", (_, use) => {
    expect(use).toThrow(/is a generator function.*Write a plain or an async function/);
  });
});

describe.each([-3_600_000, 3_600_000])("a step of the wall clock by %i ms", (step) => {
  beforeEach(() => vi.useFakeTimers());

  test("changes the dates of operations-queue, but no duration and no interval", async () => {
    const queue = new OperationsQueue({ sleep_period_between_task_starts: 50 });
    const task = () => new Promise((resolve) => setTimeout(resolve, 30));
    const [first] = [1, 2].map(() => queue.createTask({ task }));
    queue.start();
    await vi.advanceTimersByTimeAsync(10);
    vi.setSystemTime(Date.now() + step);
    await vi.advanceTimersByTimeAsync(35);
    const { taskStartTime, taskCompletionTime, taskDuration } = queue.getTaskData();
    expect(taskDuration).toEqual({ [first]: 30 });
    expect(taskCompletionTime[first] - taskStartTime[first]).toBe(30 + step);
    await vi.advanceTimersByTimeAsync(50);
    expect(queue.status).toBe("READY");
  });

  test("does not change how long debug mode lasts", () => {
    const isDebugging = () => {
      let answer;
      const queue = new OperationsQueue({
        terminationCallBack() {
          answer = this.show_debug_output;
        },
      });
      queue.start();
      return answer;
    };
    const log = vi.spyOn(console, "log").mockImplementation(() => {});
    OperationsQueue.debugModeOnForDuration(100);
    vi.setSystemTime(Date.now() + step);
    expect(isDebugging()).toBe(true);
    vi.advanceTimersByTime(100);
    expect(isDebugging()).toBe(false);
    OperationsQueue.debugModeOff();
    log.mockRestore();
  });
});

describe("inside Vue's `reactive`", () => {
  test("taskman, jobify, orka and the two simple queues work", async () => {
    const log = [];
    const manager = reactive(new Taskman());
    manager.add((finish) => finish("taskman"));
    manager.run((value) => log.push(value));
    const serial = reactive(new SerialQueue());
    for (const name of "ab") serial.push((done) => done(log.push(name)));
    await new Promise((resolve) =>
      reactive(Jobify())
        .task("a", () => log.push("job"))
        .done(resolve),
    );
    const control = reactive(orka.create(["A"], loadingFrom({ A: sets(1) }))).start();
    expect(await received(reactive(control), "A")).toEqual({ A: [1] });
    await new Promise((terminationCallBack) => {
      const queue = reactive(new OperationsQueue({ terminationCallBack }));
      queue.createTask({ task: () => log.push("queue") });
      queue.start();
    });
    expect(log).toEqual(["taskman", "a", "b", "job", "queue"]);
  });

  test("a queue of operations keeps its limit, and an operation is the same as its proxy", () => {
    const dones = [];
    const [a, b, c] = [..."abc"].map((name) => new Operation(name, (done) => dones.push(done)));
    const listener = vi.fn();
    const state = reactive({ queue: new OperationQueue(1), a, b, c });
    c.addDependency(a, true);
    a.onCompletion(listener);
    state.queue.addOperation(state.a, b);
    state.queue.start();
    state.c.start();
    expect(dones).toHaveLength(1);
    dones[0]("bad");
    dones[1]();
    expect([listener.mock.calls.length, dones.length, Operation.running]).toEqual([1, 2, []]);
    expect([c.completed, c.failed, state.c.failed.length]).toEqual([true, [a], 1]);
  });
});
