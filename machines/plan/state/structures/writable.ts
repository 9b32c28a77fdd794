/**
 * A feature's record as its own folder sees it. Every other folder sees only `readonly` fields, and
 * the lint keeps it from importing the `edit…` function that gives this type.
 */
export type Writable<Fields> = { -readonly [Key in keyof Fields]: Fields[Key] };
