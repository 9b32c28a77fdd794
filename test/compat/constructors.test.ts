import { inherits } from "node:util";
import Jobify from "planchart/compat/jobify";
import SerialQueue from "planchart/compat/operation-queue";
import { Operation, OperationQueue } from "planchart/compat/operations";
import OperationsQueue from "planchart/compat/operations-queue";
import orka from "planchart/compat/orka";
import Taskman from "planchart/compat/taskman";
import { describe, expect, test } from "vitest";

/** Each has an instance call `work` as its one job. */
const uses = [
  ["Orchestrator", orka, true, (it, work) => it.run(() => work())],
  ["Taskman", Taskman, true, (it, work) => [it.add(() => work()), it.run()]],
  ["Jobify", Jobify, false, (it, work) => it.task("a", () => work()).done()],
  [
    "OperationsQueue",
    OperationsQueue,
    true,
    (it, work) => [it.createTask({ task: () => work() }), it.start()],
  ],
  ["OperationQueue", SerialQueue, true, (it, work) => it.push(() => work())],
  [
    "OperationQueue",
    OperationQueue,
    false,
    (it, work) => [it.addOperation(new Operation((done) => done(work()))), it.start()],
  ],
  [
    "Operation",
    Operation,
    false,
    (it, work) => Object.assign(it, { work: (done) => done(work()) }).start(),
  ],
];

describe.each(uses)("%s (%#)", (name, Base, needsNew, use) => {
  test("has its name, and needs `new` only if the original did", () => {
    expect([Base.name, new Base().constructor]).toEqual([name, Base]);
    if (needsNew) expect(() => Base()).toThrow(`${name} must be called with \`new\`.`);
    else expect(Base()).toBeInstanceOf(Base);
  });

  test("can be extended by a function or by a class", async () => {
    function Old() {
      Base.call(this);
    }
    inherits(Old, Base);
    for (const Derived of [Old, class extends Base {}]) {
      const instance = new Derived();
      expect(instance).toBeInstanceOf(Derived);
      await new Promise((resolve) => use(instance, resolve));
    }
  });
});

test("a method on the wrong object says so", () => {
  const { run } = new Taskman();
  expect(() => run()).toThrow("A method of Taskman was called on something that it did not");
});

test("a factory of jobs works with `new` too", () => {
  expect(new (Jobify().getFactory())()).toBeInstanceOf(Jobify);
});
