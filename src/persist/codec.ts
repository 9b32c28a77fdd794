import type { SavedRun } from "../index.js";
import { isError } from "../internal.js";
import * as devalue from "./devalue.js";
import { refuseText, seal, unseal } from "./envelope.js";
import { reviveBuffer } from "./values/buffers.js";
import { errorReviver } from "./values/errors.js";
import { flatten, type Unstorable } from "./values/flatten.js";
import { writeOperations } from "./values/keys.js";
import { isSave } from "./values/kinds.js";
import { nestedRunOn, unstorableError, warnOfNested } from "./values/unstorable.js";

/** What the tasks of a save threw, and the causes of their cancellations. */
const thrownIn = ({ tasks }: SavedRun): unknown[] =>
  tasks.flatMap(({ state, outcome }) => {
    if (state === "failed") return [outcome?.value];
    return state === "cancelled" ? [(outcome?.value as { cause?: unknown })?.cause] : [];
  });

/** Looks for what was thrown only after a failure, so that a write that succeeds does not pay for it. */
function write(value: unknown, findThrown: (save: SavedRun) => unknown[]): string {
  let thrown: Set<unknown> | undefined;
  for (;;) {
    try {
      return seal(flatten(value, thrown));
    } catch (failure) {
      const saves = (failure as Unstorable).path.map(({ parent }) => parent).filter(isSave);
      const known = thrown?.size ?? 0;
      const nested = nestedRunOn((failure as Unstorable).path);
      thrown = new Set([...(thrown ?? []), ...(nested ? [nested] : saves.flatMap(findThrown))]);
      if (nested) warnOfNested(unstorableError(failure as Unstorable, "A value of a nested plan"));
      if (thrown.size === known) throw unstorableError(failure as Unstorable);
    }
  }
}

/**
 * Writes a save, a persisted XState snapshot or any other value as text. Beside what JSON keeps, it
 * keeps `undefined`, Dates, Maps, Sets, BigInts, typed arrays, Buffers, Errors and cycles. An error
 * loses the fields that cannot be stored, and lists them in `leftOut`.
 *
 * @throws `invalid-save`, naming the task, for a function, a symbol, a promise or another class.
 */
export function stringify(value: unknown): string {
  return write(value, (save) => thrownIn(save).filter(isError));
}

/** Like `stringify`, but whatever a task threw is treated as an error is. */
export const stringifySave = (save: SavedRun): string => write(save, thrownIn);

/** Writes as much as can be stored of what was thrown, even if it is no error. */
export function stringifyThrown(thrown: unknown): string {
  try {
    return seal(flatten(thrown, new Set([thrown])));
  } catch (failure) {
    return seal(flatten(unstorableError(failure as Unstorable, "What was thrown")));
  }
}

/** Reads what `flatten` wrote. */
export function unflatten(body: string): unknown {
  const revivers = { Error: errorReviver(), Buffer: reviveBuffer };
  return devalue.parse(body, revivers, { operations: writeOperations });
}

/**
 * Reads what `stringify` wrote.
 *
 * @throws `invalid-save` for a text that is cut short, edited or of a newer format.
 */
export function parse(text: string): unknown {
  const body = unseal(text);
  try {
    return unflatten(body);
  } catch (cause) {
    return refuseText(`it holds a value that cannot be made here (${cause}).`, { cause });
  }
}
