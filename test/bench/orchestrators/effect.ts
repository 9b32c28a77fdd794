import * as Effect from "effect/Effect";
import * as Fiber from "effect/Fiber";

/** Each task is a fiber that joins those of its needs. */
export function build(graph, body, { retries, timeout }) {
  const task = (name, needs, fibers) =>
    Effect.gen(function* () {
      const results = {};
      for (const need of needs) results[need] = yield* Fiber.join(fibers[need]);
      return yield* Effect.tryPromise((signal) => body(name, results, signal)).pipe(
        Effect.timeout(timeout),
        Effect.retry({ times: retries }),
      );
    });
  const program = Effect.gen(function* () {
    const [fibers, results] = [{}, {}];
    for (const [name, needs] of graph)
      fibers[name] = yield* Effect.forkChild(task(name, needs, fibers));
    for (const [name] of graph) results[name] = yield* Fiber.join(fibers[name]);
    return results;
  });
  return (signal) => Effect.runPromise(program, { signal });
}
