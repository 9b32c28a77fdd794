import { PlanError } from "../../machines/plan/state/plan-error.js";
import { isGenerator, tagOf } from "../../machines/plan/state/value-kinds.js";
import { describeValue, quote, suggest } from "../../machines/plan/state/wording.js";

/** A kind of value, the words for it in an error, and a sentence to end that error with. */
export type Expectation<T> = readonly [
  words: string,
  test: (value: unknown) => boolean,
  type?: T | undefined,
  note?: string,
];

const numbers = (words: string, test: (value: number) => boolean): Expectation<number> => [
  words,
  (value) => typeof value === "number" && test(value),
];

export const withNote = <T>([words, test]: Expectation<T>, note: string): Expectation<T> => [
  words,
  test,
  undefined,
  note,
];

/** The same kind of number, for a field that is a time. */
export const inMilliseconds = (kind: Expectation<number>): Expectation<number> =>
  withNote(kind, " It is a time in milliseconds.");

const isWhole = (value: number): boolean => Number.isInteger(value) || value === Infinity;

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  tagOf(value) === "Object";

export const isName = (value: unknown): value is string =>
  typeof value === "string" && value !== "";

export const hasMethods = (value: unknown, ...methods: (string | symbol)[]): boolean =>
  methods.every((key) => typeof (value as Record<typeof key, unknown>)?.[key] === "function");

export const FINITE = numbers("a finite number", Number.isFinite);
export const AMOUNT = numbers("a finite number, 0 or more", (n) => n >= 0 && n < Infinity);
export const WINDOW = numbers("a finite number above 0", (n) => n > 0 && n < Infinity);
export const NOT_NEGATIVE = numbers("a number, 0 or more", (n) => n >= 0);
export const POSITIVE = numbers("a number above 0", (n) => n > 0);
export const COUNT = numbers("a whole number, 0 or more", (n) => n >= 0 && isWhole(n));
export const POSITIVE_COUNT = numbers("a whole number, 1 or more", (n) => n >= 1 && isWhole(n));
export const NAME: Expectation<string> = ["a non-empty string", isName];
export const BOOLEAN: Expectation<boolean> = ["true or false", (it) => typeof it === "boolean"];
export const RECORD: Expectation<Record<string, unknown>> = ["a plain object", isRecord];
export const FUNCTION: Expectation<(...args: unknown[]) => unknown> = [
  "a function",
  (value) => typeof value === "function" && !isGenerator(value),
];

/**
 * Checks the fields of one thing. Errors name it, the field, what was expected and what was given.
 */
export class Fields {
  /** `name` is the task's. Without one, `subject` stands alone. */
  constructor(
    private readonly subject: string,
    private readonly name?: string,
  ) {}

  refuse(field: string, problem: string): never {
    const owner = this.name === undefined ? this.subject : `${this.subject} ${quote(this.name)}`;
    throw new PlanError("invalid-plan", `${owner}: \`${field}\` ${problem}`);
  }

  required<T>(field: string, value: unknown, [words, test, , note = ""]: Expectation<T>): T {
    if (!test(value))
      this.refuse(field, `must be ${words}, but got ${describeValue(value)}.${note}`);
    return value as T;
  }

  optional<T>(field: string, value: unknown, expectation: Expectation<T>): T | undefined {
    return value === undefined ? undefined : this.required(field, value, expectation);
  }

  /** Refuses a key that is not one of the known ones. */
  only(record: object, known: readonly string[], within = ""): void {
    for (const key of Object.keys(record)) {
      if (known.includes(key)) continue;
      const hint = suggest(key, known) || ` The known ones are ${known.join(", ")}.`;
      this.refuse(within + quote(key).slice(1, -1), `is not a known field.${hint}`);
    }
  }

  /** The entries of an optional record by name, each with its path for errors. */
  entries(field: string, value: unknown): [name: string, value: unknown, path: string][] {
    return Object.entries(this.optional(field, value, RECORD) ?? {}).map(([name, entry]) => {
      if (name === "") this.refuse(field, "has an empty name.");
      return [name, entry, `${field}[${quote(name)}]`];
    });
  }
}
