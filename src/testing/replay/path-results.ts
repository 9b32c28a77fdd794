import type { BodyContext, Report } from "../../index.js";
import { areSameValues, handled, setKey } from "../../internal.js";
import { type PathStep, roleOf } from "../model/model-event.js";
import { withFields } from "../with-fields.js";

/** A result that the path wants to differ from an equal one. To the run, it equals only itself. */
class ChangedResult {
  constructor(readonly value: unknown) {}
}

const realValue = (value: unknown): unknown =>
  value instanceof ChangedResult ? value.value : value;

/** Changes a record that is its caller's own. */
function unwrapEach<Results extends object>(results: Results): Results {
  for (const [name, value] of Object.entries(results))
    setKey(results as never, name, realValue(value));
  return results;
}

function realStream(given: AsyncIterable<unknown>): AsyncIterableIterator<unknown> {
  const source = given[Symbol.asyncIterator]();
  const stream: AsyncIterableIterator<unknown> = {
    [Symbol.asyncIterator]: () => stream,
    next: () => source.next().then((it) => ({ ...it, value: realValue(it.value) })),
  };
  return stream;
}

/** Makes each result of a task that runs again equal to the one before or not, as the path says. */
export class PathResults {
  readonly #given = new Map<string, unknown[]>();

  has(task: string): boolean {
    return this.#given.has(task);
  }

  /** What the run is given at a `done` step, for a body that has returned `value`. */
  resultAt(step: PathStep, value: unknown): unknown {
    if (roleOf(step) === "undo") return value;
    const earlier = this.#given.get(step.task as string) ?? [];
    if (earlier.length > 0 && !("changed" in step)) return earlier.at(-1);
    const result = earlier.some((it) => areSameValues(it, value))
      ? new ChangedResult(value)
      : value;
    this.#given.set(step.task as string, [...earlier, result]);
    return result;
  }
}

export function withRealResults(report: Report): Report {
  unwrapEach(report.results);
  return report;
}

/** A context that gives a body or an undo the values that bodies have really returned. */
export const withRealValues = (context: BodyContext): BodyContext =>
  withFields(context, {
    results: unwrapEach({ ...context.results }),
    result: realValue((context as { result?: unknown }).result),
    get: (name: string) => handled(context.get(name).then(realValue)),
    stream: (name: string) => realStream(context.stream(name)),
  });
