import { quote } from "../../internal.js";

const MAX_SEGMENTS = 12;

/** A key that leads from a value to one of its parts. The members of a Map or a Set count by position. */
export interface PathSegment {
  readonly parent: object;
  readonly key: PropertyKey;
}

function describeSegment({ parent, key }: PathSegment): string {
  if (typeof key === "string") {
    return /^[a-z_$][\w$]{0,79}$/i.test(key) ? `.${key}` : `[${quote(key)}]`;
  }
  if (typeof key === "symbol") return `[Symbol(${quote(key.description ?? "")})]`;
  return Array.isArray(parent) ? `[${key}]` : `[entry ${key}]`;
}

/** A path as code would write it, such as `.list[1]`. */
export const describePath = (path: readonly PathSegment[]): string =>
  path.slice(0, MAX_SEGMENTS).map(describeSegment).join("") +
  (path.length > MAX_SEGMENTS ? "…" : "");
