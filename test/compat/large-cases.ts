import assert from "node:assert/strict";

// The tests run each case at a size just beyond the nesting limit. The benchmark runs it at its
// full size, where a recursion would overflow the stack and a quadratic step would show.

const BACKLOG = 20_000;
const MANY = 4000;

const range = (size) => [...Array(size).keys()];
const namesUpTo = (size) => range(size).map((at) => `t${at}`);

/** Counts how deeply the calls of `act` nest. */
function depthCounter() {
  let depth = 0;
  const counter = {
    deepest: 0,
    call(act) {
      counter.deepest = Math.max(counter.deepest, ++depth);
      act();
      depth--;
    },
  };
  return counter;
}

const taskmanCase =
  (shape) =>
  ({ Taskman }, size) => {
    const manager = new Taskman();
    const [order, completions, counter] = [[], [], depthCounter()];
    const ids = range(size).map((at) =>
      manager.add((finish) => {
        order.push(at);
        counter.call(() => finish(at));
      }),
    );
    if (shape === "diamond") {
      manager.createDependency(ids.slice(1, -1), ids[0]);
      manager.createDependency(ids.at(-1), ids.slice(1, -1));
    }
    manager.run(shape === "chain", (...values) => completions.push(values));
    assert.deepEqual(completions, [[size - 1]]);
    assert.deepEqual(order, range(size));
    assert.equal(counter.deepest, { wide: 1, chain: 100, diamond: 3 }[shape]);
  };

const jobifyCase =
  (add) =>
  async ({ Jobify }, size) => {
    const job = Jobify();
    for (const at of range(size)) add(job, at);
    const [error, values] = await new Promise((resolve) => job.done((...all) => resolve(all)));
    assert.deepEqual([error, Object.values(values).flat()], [null, range(size)]);
  };

/** A serial queue whose first operation lasts until `release` is called. */
function blockedQueue(OperationQueue) {
  const blocked = { queue: new OperationQueue() };
  blocked.queue.push((release) => Object.assign(blocked, { release }));
  return blocked;
}

function drainsBacklog({ OperationQueue }, size) {
  const { queue, release } = blockedQueue(OperationQueue);
  const [order, counter] = [[], depthCounter()];
  for (const at of range(size)) {
    const operation = (done) => counter.call(() => done(at));
    queue.push(operation, (value) => order.push(value));
  }
  release();
  assert.deepEqual(order, range(size));
  assert.equal(counter.deepest, 50);
}

function eachPushesTheNext({ OperationQueue }, size) {
  const queue = new OperationQueue();
  let count = 0;
  const next = () => ++count < size && queue.push((done) => done(), next);
  next();
  assert.equal(count, size);
}

function closeCancelsAll({ OperationQueue, CANCELLED }, size) {
  const { queue, release } = blockedQueue(OperationQueue);
  const calls = [];
  for (const at of range(size)) {
    const operation = () => calls.push("started");
    queue.push(operation, (value) => calls.push(value === CANCELLED && at));
  }
  queue.close();
  release();
  assert.deepEqual(calls, range(size));
}

const operationsQueueCase =
  (isChain) =>
  async ({ OperationsQueue }, size) => {
    const order = [];
    let terminations = 0;
    await new Promise((resolve) => {
      const terminationCallBack = () => setTimeout(resolve, 10, terminations++);
      const queue = new OperationsQueue({ availableResources: { a: 3 }, terminationCallBack });
      let last;
      for (const at of range(size)) {
        const taskDependencies = isChain && last ? [last] : [];
        const task = () => order.push(at);
        last = queue.createTask({ resourceUse: { a: 1 }, taskDependencies, task });
      }
      queue.start();
    });
    assert.deepEqual([order, terminations], [range(size), 1]);
  };

/** Operations that log their positions and end at once. */
const instantOperations = (Operation, size, log, error?) =>
  range(size).map(
    (at) =>
      new Operation(String(at), (done) => {
        log.push(at);
        done(error);
      }),
  );

function chain(operations) {
  for (const at of range(operations.length - 1)) {
    operations[at + 1].addDependency(operations[at], true);
  }
  return operations;
}

const operationsInQueue =
  (maximum) =>
  ({ Operation, OperationQueue }, size) => {
    const log = [];
    const queue = new OperationQueue(maximum);
    queue.addOperation(instantOperations(Operation, size, log));
    queue.start();
    assert.deepEqual([log, Operation.running], [range(size), []]);
  };

const operationsInChain =
  (error) =>
  ({ Operation }, size) => {
    const log = [];
    const all = chain(instantOperations(Operation, size, log, error));
    for (const operation of all.toReversed()) operation.start();
    assert.deepEqual([log, Operation.running], [error ? [0] : range(size), []]);
    assert.deepEqual([all.at(-1).completed, !!all.at(-1).failed], [true, !!error]);
  };

function wideComposite({ Operation }, size) {
  const parent = new Operation(range(size).map((at) => (done) => done(null, at)));
  parent.start();
  assert.deepEqual([parent.result, Operation.running], [range(size), []]);
}

function deepComposite({ Operation }, size) {
  const inner = new Operation();
  const outer = range(size).reduce((child) => new Operation(child), inner);
  outer.cancel();
  outer.start();
  assert.deepEqual([inner.cancelled, outer.completed, Operation.running], [true, true, []]);
}

function operationsInRing({ Operation }, size) {
  const all = chain(instantOperations(Operation, size, []));
  all[0].addDependency(all.at(-1));
  assert.throws(() => all[0].start(), /cycle/);
  assert.deepEqual(Operation.running, []);
}

const orkaPlan = (size, define) =>
  Object.fromEntries(namesUpTo(size).map((name, at) => [name, define(at)]));

const orkaResults = (start, plan, task, act?) =>
  new Promise((resolve) => {
    const control = start(plan, { load: () => task }, (_, results) => resolve(results));
    act?.(control);
  });

async function publishToOneTopic({ create }, size) {
  let count = 0;
  const plan = orkaPlan(size, () => ({ "@out": "T" }));
  const control = create(plan, { load: () => (_, output) => output.set(count++) }).start();
  assert.equal(count, size);
  const values = [];
  control.get("T", (_, data) => values.push(data));
  await new Promise((resolve) => setImmediate(resolve));
  assert.deepEqual(values, range(size));
}

async function chainOfAfter({ start }, size) {
  let count = 0;
  const plan = orkaPlan(size, (at) => (at > 0 ? { "@after": `t${at - 1}` } : {}));
  const results = await orkaResults(start, plan, (_, done) => done(null, ++count));
  assert.equal(results[`t${size - 1}`].output, size);
}

async function chainOfIn({ start }, size) {
  const task = (input, done) =>
    input.getInputNames() ? input.get("x", (err, n) => done(err, n + 1)) : done(null, 1);
  const plan = orkaPlan(size, (at) => (at < size - 1 ? { "@in:x": `t${at + 1}` } : {}));
  assert.equal((await orkaResults(start, plan, task)).t0.output, size);
}

async function stopsUnfinished({ start }, size) {
  const plan = orkaPlan(size, (at) => (at % 2 ? { "@after": "t0" } : {}));
  const [idle, stop] = [() => {}, (control) => control.stop("stopped")];
  const results = await orkaResults(start, plan, idle, stop);
  const outputs = namesUpTo(size).map((name) => results[name].output);
  assert.deepEqual(outputs, Array(size).fill("stopped"));
}

function orkaRing({ create }, size) {
  const plan = orkaPlan(size, (at) => `t${(at + 1) % size}`);
  assert.throws(() => create(plan), new RegExp(`t${size - 1}->t0`));
}

const addToChain = (job, at) =>
  job.task(`t${at}`, at > 0 ? [`t${at - 1}`] : [], (_, last = -1) => last + 1);

/** For each older API: a title, the full size, and a check of its entry point's exports at a size. */
export const LARGE_CASES = {
  taskman: [
    ["a chain", BACKLOG, taskmanCase("chain")],
    ["side by side", MANY, taskmanCase("wide")],
    ["fanned out and in", MANY, taskmanCase("diamond")],
  ],
  jobify: [
    ["a chain", BACKLOG, jobifyCase(addToChain)],
    ["side by side", MANY, jobifyCase((job, at) => job.task(`t${at}`, () => at))],
    ["one group", MANY, jobifyCase((job) => job.task("g", (task) => task.index))],
  ],
  "operation-queue": [
    ["a backlog drains within one done", BACKLOG, drainsBacklog],
    ["each callback pushes the next", MANY, eachPushesTheNext],
    ["a close cancels the backlog", MANY, closeCancelsAll],
  ],
  "operations-queue": [
    ["three at a time", BACKLOG, operationsQueueCase(false)],
    ["a chain", MANY, operationsQueueCase(true)],
  ],
  operations: [
    ["a queue with one slot", BACKLOG, operationsInQueue(1)],
    ["a queue with no limit", MANY, operationsInQueue(undefined)],
    ["a chain completes inside its first start", MANY, operationsInChain(null)],
    ["a chain fails inside its first start", MANY, operationsInChain("bad")],
    ["the children of one composite", MANY, wideComposite],
    ["nested composites", MANY, deepComposite],
    ["a ring is refused", BACKLOG, operationsInRing],
  ],
  orka: [
    ["publishers of one topic", MANY, publishToOneTopic],
    ["a chain of @after", BACKLOG, chainOfAfter],
    ["a chain of @in", MANY, chainOfIn],
    ["unfinished tasks are stopped", MANY, stopsUnfinished],
    ["a ring is refused", BACKLOG, orkaRing],
  ],
};
