import { execFile } from "node:child_process";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { expect, onTestFinished, test } from "vitest";
import { compilePrograms } from "../support/compile-programs.js";

/** What a program prints in a process of its own, which has to end by itself. */
async function outputOf(library, program) {
  const entry = `src/compat/${library}/index.ts`;
  const { pathOf, remove } = await compilePrograms([entry]);
  onTestFinished(remove);
  const code = `import Library from "${pathToFileURL(pathOf(entry))}";\n${program}`;
  // Optimised code comes and goes on the heap by hundreds of kB, which would hide or fake a leak.
  const steadyHeap = ["--expose-gc", "--no-opt", "--no-maglev", "--no-flush-bytecode"];
  const flags = [...steadyHeap, "--input-type=module", "--eval", code];
  const options = { timeout: 110_000, env: { ...process.env, FORCE_COLOR: "0" } };
  return (await promisify(execFile)(process.execPath, flags, options)).stdout.trim();
}

test("taskman: ended runs are let go, and an unfinished one keeps no process alive", async () => {
  const program = `
    const manager = new Library();
    manager.add((finish) => finish(new Array(10_000).fill(0)));
    const heapAfter = async (runs) => {
      while (runs--) manager.run();
      await new Promise(setImmediate);
      gc();
      return process.memoryUsage().heapUsed;
    };
    const before = await heapAfter(300);
    console.log((await heapAfter(1000)) - before < 2_000_000);
    manager.add(() => {});
    manager.run();`;
  expect(await outputOf("taskman", program)).toBe("true");
});

test("jobify: a callback's throw is uncaught and stops no other, and a stalled job keeps no process alive", async () => {
  const program = `
    process.on("uncaughtException", (error) => console.log(error.message));
    Library().task("stalled", () => {}).done();
    Library()
      .task("a", (task) => task.resolve("called"))
      .done(() => { throw new Error("thrown"); })
      .done((error, { a }) => console.log(a));`;
  expect(await outputOf("jobify", program)).toBe("thrown\ncalled");
});

test("operation-queue: a long-lived queue leaves the heap level, and keeps no process alive", async () => {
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

test("operations-queue: a queue lets go of ended tasks' functions, and no queue keeps the process alive", async () => {
  const program = `
    const queue = new Library({ sleep_period_between_task_starts: 1e6, terminationCallBack() {
      setTimeout(() => { gc(); console.log(body.deref(), queue.taskList.length); });
    } });
    const body = new WeakRef(() => {});
    queue.createTask({ task: body.deref() });
    queue.start();
    new Library().createTask();
    Library.debugModeOnForDuration(1e6);`;
  expect(await outputOf("operations-queue", program)).toBe("undefined 1");
});

test("operations: a long-lived queue and dependency keep nothing of the past, nor the process alive", async () => {
  const program = `
    const { Operation, OperationQueue } = Library;
    const [queue, never] = [new OperationQueue(2), new Operation()];
    queue.start();
    const heaps = [];
    for (let batch = 0; batch < 6; batch++) {
      for (let left = 700; left > 0; left--) {
        const [bad, dependent] = [new Operation((done) => done("no")), new Operation()];
        dependent.addDependency(bad, never, true);
        queue.addOperation(dependent);
        bad.start();
      }
      await new Promise((resolve) => setTimeout(resolve));
      gc();
      heaps.push(process.memoryUsage().heapUsed);
    }
    new OperationQueue(1).addOperation(never);
    console.log(heaps[5] - heaps[2], Operation.running.length, queue.numRunningOperations);`;
  const [growth, ...counts] = (await outputOf("operations", program)).split(" ").map(Number);
  expect(counts).toEqual([0, 0]);
  // The last 2,100 dependents alone would be several times this.
  expect(growth).toBeLessThan(230_000);
});
