// The plans of `test/fixtures/saves-3`. Each run there was saved, or released, at 50 ms.
// This file imports nothing, since version 0.2 ran the same plans for its fixtures.

/** `step(ms, undoMs)` is a task that takes so long, and whose undo does. */
export function nestedPlans(createPlan, step) {
  const fail = () => Promise.reject(new Error("no van"));
  const booking = (ms, undoMs) =>
    createPlan({ id: "booking" })
      .task("reserve", step(10, undoMs))
      .task("charge", { needs: "reserve", ...step(ms, 10) });
  const outer = (inner, options?) => createPlan({ id: "trip", ...options }).task("order", inner);
  return {
    "at-work": outer(booking(100, 10)),
    done: outer(booking(10, 10)).task("ship", { needs: "order", run: step(100).run }),
    "undoing-inside": outer(booking(10, 100).task("ship", { needs: "charge", run: fail })),
    "undoing-outside": outer(booking(10, 100)).task("ship", { needs: "order", run: fail }),
    deep: outer(outer(booking(100, 10))),
    pieces: createPlan({ id: "hotel", live: true }).task("book", {
      ...step(0, 10),
      run: ({ input }) => input.room,
    }),
  };
}

/** A task of `nestedPlans` on a clock. `log` gets "a" for a call, and "undo a: result" for an undo. */
export const stepOn =
  (clock, log: string[] = []) =>
  (ms, undoMs?) => ({
    async run({ name, signal }) {
      log.push(name);
      await clock.sleep(ms, signal);
      return `${name} result`;
    },
    async undo({ name, result, signal }) {
      log.push(`undo ${name}: ${result}`);
      await clock.sleep(undoMs, signal);
    },
  });
