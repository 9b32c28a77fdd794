/** For each older API, the body of a function that runs two jobs on `Api`, and returns their order. */
export const OLD_PROGRAMS = {
  orka: `
    const tasks = { a: (_, output) => output.set("a"), b: (input, output) => input.get("a", (_, a) => output.set(a + "b")) };
    const control = Api.create({ a: null, b: "a" }, { load: (name) => tasks[name] }).start();
    return new Promise((resolve) => control.get("b", (_, value) => resolve(value)));`,
  taskman: `
    let order = "";
    const manager = new Api();
    manager.add([manager.add((finish) => finish(order += "a"))], (finish) => finish(order += "b"));
    manager.run();
    return order;`,
  jobify: `
    const job = Api().task("b", ["a"], (_, a) => a + "b").task("a", () => "a");
    return new Promise((resolve) => job.done((_, values) => resolve(values.b)));`,
  "operations-queue": `
    return new Promise((resolve) => {
      const queue = new Api();
      const first = queue.createTask({ task: () => "a" });
      queue.createTask({ taskDependencies: [first], task: ({ result }) => resolve(result + "b") });
      queue.start();
    });`,
  operations: `
    let order = "";
    const queue = new Api.OperationQueue(1);
    for (const name of "ab") queue.addOperation(new Api.Operation(name, (done) => done(null, order += name)));
    queue.start();
    return order;`,
  "operation-queue": `
    let order = "";
    const queue = new Api();
    for (const name of "ab") queue.push((done) => done(null, name), (_, value) => { order += value; });
    return order;`,
};
