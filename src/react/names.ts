/** Offers the known names, and takes any other too: tasks can be added while a plan runs. */
export type NameIn<Values> = (keyof Values & string) | (string & {});

/** The type under a key, or `unknown` for a name that the types do not know. */
export type ValueAt<Values, Name> = Name extends keyof Values ? Values[Name] : unknown;
