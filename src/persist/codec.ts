import { reduceBuffer, reviveBuffer } from "./buffers.js";
import * as devalue from "./devalue.js";
import { refuseText, seal, unseal } from "./envelope.js";
import { errorReviver, reduceError } from "./errors.js";
import { readOperations, writeOperations } from "./keys.js";
import { unstorableError } from "./unstorable.js";

/**
 * Writes a save, a persisted XState snapshot or any other value as text. Beside what JSON keeps, it
 * keeps `undefined`, Dates, Maps, Sets, BigInts, typed arrays, Buffers, Errors and cycles.
 *
 * @throws `invalid-save`, naming the task, for a function, a symbol, a promise or another class.
 */
export function stringify(value: unknown): string {
  try {
    const reducers = { Error: reduceError, Buffer: reduceBuffer };
    return seal(devalue.stringify(value, reducers, { operations: readOperations }));
  } catch (cause) {
    throw unstorableError(value, cause);
  }
}

/**
 * Reads what `stringify` wrote.
 *
 * @throws `invalid-save` for a text that is cut short, edited or of a newer format.
 */
export function parse(text: string): unknown {
  const body = unseal(text);
  try {
    const revivers = { Error: errorReviver(), Buffer: reviveBuffer };
    return devalue.parse(body, revivers, { operations: writeOperations });
  } catch (cause) {
    return refuseText(`it holds a value that cannot be made here (${cause}).`, { cause });
  }
}
