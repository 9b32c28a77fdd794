import type { PlanError } from "../index.js";

/** Offers the known names, and takes any other too: tasks can be added while a plan runs. */
export type NameIn<Values> = (keyof Values & string) | (string & {});

/** The type under a key, or `unknown` for a name that the types do not know. */
export type ValueAt<Values, Name> = Name extends keyof Values ? Values[Name] : unknown;

/** What `find` returns, or `undefined` if the run does not have the name that it asks for. */
export function ifDeclared<Found>(find: () => Found): Found | undefined {
  try {
    return find();
  } catch (error) {
    if ((error as PlanError).code === "undeclared") return undefined;
    throw error;
  }
}
