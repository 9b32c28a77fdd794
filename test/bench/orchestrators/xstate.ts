import { assign, createActor, createMachine, fromPromise, toPromise } from "xstate";

/** One machine, in which each task is a parallel region that invokes a promise. */
export function build(graph, body, { retries, timeout }) {
  function regionOf(name, needs) {
    const failure = [
      {
        guard: ({ context }) => (context.failures[name] ?? 0) < retries,
        actions: assign({
          failures: ({ context: { failures } }) => ({
            ...failures,
            [name]: (failures[name] ?? 0) + 1,
          }),
        }),
        target: "running",
        reenter: true,
      },
      { target: "#failed" },
    ];
    const invoke = {
      src: fromPromise(({ input, signal }) => body(name, input, signal)),
      input: ({ context }) => Object.fromEntries(needs.map((it) => [it, context.results[it]])),
      onDone: {
        actions: assign({
          results: ({ context, event }) => ({ ...context.results, [name]: event.output }),
        }),
        target: "done",
      },
      onError: failure,
    };
    const isReady = ({ context }) => needs.every((need) => need in context.results);
    const states = {
      waiting: { always: { guard: isReady, target: "running" } },
      running: { invoke, after: { [timeout]: failure } },
      done: { type: "final" },
    };
    return [name, { initial: "waiting", states }];
  }
  const regions = Object.fromEntries(graph.map(([name, needs]) => regionOf(name, needs)));
  const machine = createMachine({
    context: { results: {}, failures: {} },
    initial: "working",
    states: {
      working: { type: "parallel", states: regions, on: { cancel: "failed" }, onDone: "done" },
      done: { type: "final" },
      failed: { id: "failed", type: "final" },
    },
  });
  return async (signal) => {
    const actor = createActor(machine).start();
    const cancel = () => actor.send({ type: "cancel" });
    signal.addEventListener("abort", cancel);
    await toPromise(actor);
    signal.removeEventListener("abort", cancel);
    const { value, context } = actor.getSnapshot();
    if (value === "failed") throw new Error("The run failed or was cancelled.");
    return context.results;
  };
}
