import { describeError, type Entry, quote } from "../../internal.js";
import { unflatten } from "../codec.js";
import { type Change, refuseLog } from "../log/records.js";
import type { Report } from "../reporter.js";
import { flatten, type Unstorable } from "../values/flatten.js";
import { unstorableError, warnOfNested } from "../values/unstorable.js";

const OWNERS = {
  result: "The result of task",
  checkpoint: "The checkpoint of task",
  event: "An event of topic",
};

/** @throws `invalid-save` for a value that cannot be stored. */
export function checkStorable(
  value: unknown,
  kind: keyof typeof OWNERS | "input",
  name = "",
): void {
  if (typeof value === "string") return;
  try {
    flatten(value);
  } catch (failure) {
    const owner = kind === "input" ? "The run's input" : `${OWNERS[kind]} ${quote(name)}`;
    throw unstorableError(failure as Unstorable, owner);
  }
}

type Packed = { value?: unknown } | undefined;

/** The fields of a task's entry, and of the run's, that hold what was thrown. */
interface MayHoldThrown {
  state?: string;
  outcome?: Packed & { cause?: Packed };
  cause?: Packed;
  undo?: { error?: Packed };
  nestedUndoError?: Packed;
  pieces?: { undo?: { error?: Packed }; nestedError?: Packed }[];
}

function thrownIn(entry: MayHoldThrown): Set<unknown> | undefined {
  const { state, outcome, cause, undo, nestedUndoError, pieces = [] } = entry;
  const ofPieces = pieces.flatMap((piece) => [piece.undo?.error, piece.nestedError]);
  const all = [
    state === "failed" ? outcome : outcome?.cause,
    cause,
    undo?.error,
    nestedUndoError,
    ...ofPieces,
  ];
  return all.some(Boolean) ? new Set(all.map((packed) => packed?.value)) : undefined;
}

/**
 * Writes entries as text, and never throws. A value that passed `checkStorable` and was then changed,
 * that an aborted body returned, or that a nested plan holds loses what cannot be stored.
 */
export class EntryEncoder {
  #hasToldOfNested = false;

  constructor(private readonly report: Report) {}

  *encode(entries: Iterable<Entry>): Generator<Change> {
    for (const [key, entry] of entries)
      yield [key, entry === undefined ? undefined : this.#textOf(key, entry)];
  }

  #textOf(key: string, entry: unknown): string {
    const thrown = thrownIn(entry as MayHoldThrown);
    try {
      return flatten(entry, thrown);
    } catch (failure) {
      const error = unstorableError(failure as Unstorable, `A part of the entry ${quote(key)}`);
      if (!key.startsWith("nested ")) this.report(error);
      else if (!this.#hasToldOfNested) {
        this.#hasToldOfNested = true;
        warnOfNested(error);
      }
      return flatten(entry, new Set([entry, ...(thrown ?? [])]));
    }
  }
}

export function decodeEntries(texts: ReadonlyMap<string, string>): Map<string, unknown> {
  const entries = new Map<string, unknown>();
  for (const [key, text] of texts) {
    try {
      entries.set(key, unflatten(text));
    } catch (cause) {
      const problem = `holds a value that cannot be made here (${describeError(cause)})`;
      refuseLog(`the entry ${quote(key)} ${problem}.`, { cause });
    }
  }
  return entries;
}

/**
 * What turns the stored entries into these, in their order. Most are stored already. From the first
 * that is out of place, the rest are deleted and written anew.
 */
export function* replacing(
  stored: ReadonlyMap<string, string>,
  all: Iterable<Change>,
): Generator<Change> {
  const positions = new Map([...stored.keys()].map((key, at) => [key, at]));
  let lastTask = -1;
  for (const [key, text] of all) {
    let storedText = stored.get(key);
    // Only the order of tasks matters.
    if (key.startsWith("task ")) {
      const position = positions.get(key) ?? Infinity;
      if (position < lastTask) {
        yield [key, undefined];
        storedText = undefined;
      } else lastTask = position;
    }
    positions.delete(key);
    if (text !== storedText) yield [key, text];
  }
  for (const key of positions.keys()) yield [key, undefined];
}
