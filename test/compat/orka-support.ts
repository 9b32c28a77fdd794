import orka from "planchart/compat/orka";

/** Lets this many turns of `setImmediate` pass. The default is more than any small plan needs. */
export async function waitImmediates(count = 20) {
  for (let left = count; left > 0; left--) await new Promise((resolve) => setImmediate(resolve));
}

/** Subscribes to each topic, and gives the errors and values that it has had by now. */
export async function received(source, ...topics) {
  const lists = topics.map((topic) => {
    const list = [];
    source.get(topic, (err, data) => list.push(err ?? data));
    return [topic, list];
  });
  await waitImmediates();
  return Object.fromEntries(lists);
}

export const loadingFrom = (tasks) => ({ load: (name) => tasks[name] });

export const startPlan = (plan, tasks, ctx?) => orka.create(plan, loadingFrom(tasks)).start(ctx);

export const idle = () => {};

export const sets =
  (...given) =>
  (_, output) =>
    output.set(...given);

/** A task that publishes whatever comes in under this name. */
export const relays = (name) => (input, output) =>
  input.get(name, (err, data) => output.set(err ?? data));
