import { isPlainObject } from "../../internal.js";
import { isAbsent } from "../common/checks.js";
import { type Inspect, inspectOptionOf } from "../common/inspect.js";

/** Splits `([name], ...rest, [{ inspect }])`, which both constructors take. */
export function splitArguments(given: readonly unknown[]): {
  name: unknown;
  rest: unknown[];
  inspect: Inspect;
} {
  const rest = [...given];
  const last = rest.at(-1);
  const hasOptions = isPlainObject(last);
  const inspect = hasOptions ? inspectOptionOf(rest.pop()) : undefined;
  const name = typeof rest[0] === "string" || isAbsent(rest[0]) ? rest.shift() : undefined;
  return { name, rest, inspect };
}
