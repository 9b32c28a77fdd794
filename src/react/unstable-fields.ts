import { changedFields, quote } from "../internal.js";

/**
 * Typing changes a field at every render too. So after this many such renders the component is
 * rendered again with nothing new, and only a field that still differs gets as far as the warning.
 */
const RENDERS_TO_DOUBT = 3;
const RENDERS_TO_WARN = 6;

/** In place of a field: an input that has none, or whose set of fields has changed. */
const WHOLE = Symbol("the whole input");

const warningFor = (field: string | symbol): string =>
  `planchart: ${typeof field === "string" ? `the field ${quote(field)} of the \`input\`` : "the `input`"} ` +
  "of `usePlan` differs at every render, so each render reruns the tasks that read it. Only plain " +
  "data and dates are compared by value. Keep it in state or in `useMemo`, or move it out of the component.";

/** Finds a field of one component's input that differs at every render, and warns of it once. */
export class UnstableFields {
  /** For each field, how many renders in a row have changed it. */
  #streaks = new Map<string | symbol, number>();
  #hasDoubt = false;
  hasWarned = false;

  /** Takes note of a render's input, and of the one before it. */
  note(before: unknown, after: unknown): void {
    if (this.hasWarned) return;
    const changed = changedFields(before, after);
    const named = changed.filter((field) => typeof field === "string");
    const fields: (string | symbol)[] = named.length === 0 && changed.length > 0 ? [WHOLE] : named;
    this.#streaks = new Map(fields.map((field) => [field, (this.#streaks.get(field) ?? 0) + 1]));
    for (const [field, streak] of this.#streaks) {
      this.#hasDoubt ||= streak >= RENDERS_TO_DOUBT;
      if (streak < RENDERS_TO_WARN || this.hasWarned) continue;
      this.hasWarned = true;
      console.warn(warningFor(field));
    }
  }

  /** Whether the component is to render once more. */
  takeDoubt(): boolean {
    const hasDoubt = this.#hasDoubt && !this.hasWarned;
    this.#hasDoubt = false;
    return hasDoubt;
  }
}
