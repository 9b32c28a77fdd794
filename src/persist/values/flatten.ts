import { tagOf } from "../../internal.js";
import * as devalue from "../devalue.js";
import { isBuffer } from "./buffers.js";
import { outlineError, toError } from "./errors.js";
import { escapeKey } from "./keys.js";
import { describeUnstorable, isSave, type Kind, kindOf, symbolKeysOf } from "./kinds.js";
import { describePath, type PathSegment } from "./path.js";
import { constantFor, HOLE, isSparse, SPARSE, slotsText, UNDEFINED } from "./slots.js";

// This writes what devalue's `parse` reads. devalue's own writer is several times slower, and cannot
// leave a part out.

/** What `#part` gives for a part of an error that cannot be written. No text holds it. */
const LEFT_OUT = -100;
const MAX_LEFT_OUT = 50;
/** An error's parts are left out from this depth on, well before the stack would overflow. */
const MAX_ERROR_DEPTH = 500;

// Looking a value up in a large table costs more than writing it. So only the first primitives and
// the long strings share their slots, and a large save's own objects, each used once, are not listed.
const MAX_SHARED_PRIMITIVES = 2000;
const MIN_SHARED_LENGTH = 100;
const MIN_LARGE_SAVE = 500;

const EMPTY_LIST: readonly never[] = [];

/** Why a value cannot be written, and the path to the part that is at fault. */
export class Unstorable {
  path: PathSegment[] = [];
  constructor(
    readonly problem: string,
    readonly cause?: unknown,
  ) {}
}

/** The error whose fields are being written. */
interface ErrorScope {
  readonly depth: number;
  readonly leftOut: string[];
}

type Indexable = Record<PropertyKey, unknown>;

class Flattener {
  readonly slots: unknown[] = [];
  readonly #primitives = new Map<unknown, number>();
  readonly #objects = new Map<unknown, number>();
  readonly #parents: object[] = [];
  readonly #keys: PropertyKey[] = [];
  /** Set inside a large save, but not inside the users' values that it holds. */
  #isInSave = false;
  #scope: ErrorScope | undefined;
  /** The objects that were met inside the outermost error, and whether it has lost anything. */
  readonly #inError: object[] = [];
  #hasLeftOut = false;

  constructor(private readonly thrown: ReadonlySet<unknown> | undefined) {}

  pathFrom(depth: number): PathSegment[] {
    const keys = this.#keys.slice(depth);
    return keys.map((key, at) => ({ parent: this.#parents[depth + at] as object, key }));
  }

  /** Gives a value a slot, unless it has one, and returns its number. */
  add(value: unknown): number {
    const type = typeof value;
    if (value === null || (type !== "object" && type !== "function" && type !== "symbol")) {
      return constantFor(value) ?? this.#addPrimitive(value);
    }
    const index = this.slots.length;
    if (!this.#isInSave) {
      const known = this.#objects.get(value);
      if (known !== undefined) return known;
      this.#objects.set(value, index);
      if (this.#scope) this.#inError.push(value as object);
    }
    this.slots.push(null);
    const kind = type === "object" ? kindOf(value as object) : undefined;
    const isCut = kind !== "error" && this.thrown?.has(value) && !isStorable(value);
    this.slots[index] = isCut ? this.#thrown(value, kind) : this.#object(value as object, kind);
    return index;
  }

  #addPrimitive(value: unknown): number {
    const isLong = typeof value === "string" && value.length >= MIN_SHARED_LENGTH;
    const table = isLong ? this.#objects : this.#primitives;
    const known = table.get(value);
    if (known !== undefined) return known;
    if (isLong || table.size < MAX_SHARED_PRIMITIVES) table.set(value, this.slots.length);
    return this.slots.push(typeof value === "bigint" ? ["BigInt", `${value}`] : value) - 1;
  }

  #object(value: object, kind: Kind | undefined): unknown {
    switch (kind) {
      case "plain":
        return this.#plain(value as Indexable);
      case "array":
        return this.#array(value as unknown[]);
      case "map":
      case "set":
        return this.#collection(value as Set<unknown>, kind);
      case "error":
        return this.#error(value as Error);
      case "view":
        return this.#view(value as Uint8Array);
      case "boxed":
        return ["Object", this.add(value.valueOf())];
      case "atom":
        return JSON.parse(devalue.stringify(value))[0];
      default:
        throw new Unstorable(describeUnstorable(value));
    }
  }

  /** Writes `holder[key]`, which is a part of `parent`. Inside an error it does not throw. */
  #part(parent: object, key: PropertyKey, holder: object = parent): number {
    this.#parents.push(parent);
    this.#keys.push(key);
    const wasInSave = this.#isInSave;
    if (key === "value") this.#isInSave = false;
    const index = this.#scope
      ? this.#tryAdd(holder as Indexable, key, this.#scope)
      : this.add((holder as Indexable)[key]);
    this.#isInSave = wasInSave;
    this.#parents.pop();
    this.#keys.pop();
    return index;
  }

  #tryAdd(holder: Indexable, key: PropertyKey, scope: ErrorScope): number {
    const [objects, depth] = [this.#inError.length, this.#keys.length];
    try {
      if (depth < MAX_ERROR_DEPTH) return this.add(holder[key]);
    } catch {
      for (const value of this.#inError.splice(objects)) this.#objects.delete(value);
      this.#parents.length = this.#keys.length = depth;
      this.#scope = scope;
    }
    this.#leaveOut(scope, []);
    return LEFT_OUT;
  }

  #leaveOut({ depth, leftOut }: ErrorScope, rest: PathSegment[]): void {
    this.#hasLeftOut = true;
    if (leftOut.length > MAX_LEFT_OUT) return;
    const path = describePath([...this.pathFrom(depth), ...rest]).replace(/^\./, "");
    leftOut.push(leftOut.length < MAX_LEFT_OUT ? path : "…");
  }

  #checkSymbolKeys(parent: object): void {
    for (const key of symbolKeysOf(parent)) {
      if (!this.#scope) throw new Unstorable("an object with symbol keys");
      this.#leaveOut(this.#scope, [{ parent, key }]);
    }
  }

  #members(value: object, keys: string[] = Object.keys(value)): Record<string, number> {
    const members: Record<string, number> = {};
    for (const key of keys) {
      const index = this.#part(value, key);
      if (index !== LEFT_OUT) members[escapeKey(key)] = index;
    }
    return members;
  }

  #plain(value: Indexable): unknown {
    const keys = Object.keys(value);
    if (this.#isInSave) return this.#members(value, keys);
    this.#checkSymbolKeys(value);
    this.#isInSave = keys[0] === "format" && isSave(value) && value.tasks.length >= MIN_LARGE_SAVE;
    const members = this.#members(value, keys);
    this.#isInSave = false;
    return Object.getPrototypeOf(value) ? members : ["null", ...Object.entries(members).flat()];
  }

  #item(list: unknown[], at: number): number {
    const index = this.#part(list, at);
    return index === LEFT_OUT ? UNDEFINED : index;
  }

  #array(list: unknown[]): readonly number[] {
    const { length } = list;
    if (length === 0) return EMPTY_LIST;
    let firstHole = 0;
    while (firstHole < length && firstHole in list) firstHole++;
    const filled = firstHole < length && devalue.defaultStringifyOperations.indicesOf(list);
    if (filled && isSparse(length, filled.length)) {
      return [SPARSE, length, ...filled.map(Number).flatMap((at) => [at, this.#item(list, at)])];
    }
    const items = new Array<number>(length);
    for (let at = 0; at < length; at++) items[at] = at in list ? this.#item(list, at) : HOLE;
    return items;
  }

  #collection(collection: Set<unknown>, kind: "map" | "set"): unknown[] {
    const slot: unknown[] = [kind === "map" ? "Map" : "Set"];
    let at = 0;
    for (const member of collection) {
      const parts = kind === "map" ? (member as unknown[]) : [member];
      const indexes = parts.map((part) => this.#part(collection, at, { [at]: part }));
      if (!indexes.includes(LEFT_OUT)) slot.push(...indexes);
      at++;
    }
    return slot;
  }

  #view(view: Uint8Array): unknown[] {
    // A copy, because a small Buffer is a view of a pool that holds other data too.
    if (isBuffer(view)) return ["Buffer", this.add(new Uint8Array(view))];
    const { buffer, byteOffset, byteLength, length = byteLength } = view;
    const range = byteLength === buffer.byteLength ? [] : [byteOffset, length];
    return [tagOf(view), this.add(buffer), ...range];
  }

  #error(error: Error): unknown[] {
    this.#checkCause(error);
    const { keys, ...outline } = outlineError(error);
    const record = this.slots.push(null) - 1;
    const head = this.#members(outline);
    const fields = this.slots.push(null) - 1;
    this.slots[fields] = this.#fields(error, keys);
    this.slots[record] = { ...head, fields };
    return ["Error", record];
  }

  /** In the midst of other data, a function as a `cause` is a mistake and not a live field. */
  #checkCause(error: Error): void {
    if (this.#scope || this.#keys.length === 0 || this.thrown?.has(error)) return;
    const cause = Object.getOwnPropertyDescriptor(error, "cause")?.value;
    if (typeof cause === "function") this.#part(error, "cause");
  }

  #thrown(value: unknown, kind: Kind | undefined): unknown {
    if (kind !== "plain") return this.#error(toError(value));
    return this.#fields(value as object, Object.keys(value as object));
  }

  /** Writes what it can of the fields, and lists the paths of the rest in the field `leftOut`. */
  #fields(value: object, keys: string[]): Record<string, number> {
    const outer = this.#scope;
    const scope: ErrorScope = { depth: this.#keys.length, leftOut: [] };
    this.#scope = scope;
    const members = this.#members(value, keys);
    if (scope.leftOut.length > 0) {
      const earlier = Object.getOwnPropertyDescriptor(value, "leftOut")?.value ?? [];
      Object.assign(members, this.#members({ leftOut: [earlier, scope.leftOut].flat() }));
    }
    this.#scope = outer;
    if (outer) return members;
    // What was written with parts left out must not stand for the whole where it is met again.
    for (const part of this.#inError.splice(0)) {
      if (this.#hasLeftOut && kindOf(part) !== "error") this.#objects.delete(part);
    }
    this.#hasLeftOut = false;
    return members;
  }
}

/**
 * The body of a value's text. An error loses the fields that cannot be written, and so does each
 * of the `thrown` values.
 *
 * @throws an `Unstorable`
 */
export function flatten(value: unknown, thrown?: ReadonlySet<unknown>): string {
  const flattener = new Flattener(thrown);
  try {
    const index = flattener.add(value);
    return index < 0 ? `${index}` : slotsText(flattener.slots);
  } catch (cause) {
    const failure =
      cause instanceof Unstorable ? cause : new Unstorable("a failure to read it", cause);
    failure.path = flattener.pathFrom(0);
    throw failure;
  }
}

function isStorable(value: unknown): boolean {
  try {
    flatten(value);
    return true;
  } catch {
    return false;
  }
}
