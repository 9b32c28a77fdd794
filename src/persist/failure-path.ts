import { reduceBuffer } from "./buffers.js";
import { stringify } from "./devalue.js";
import { reduceError } from "./errors.js";
import { readOperations, unescapeKey } from "./keys.js";

/** A key that leads from a value to one of its parts. The members of a Map or a Set count by position. */
export interface PathSegment {
  readonly parent: object;
  readonly key: string | number;
}

interface LinkedSegment extends PathSegment {
  readonly previous: LinkedSegment | undefined;
}

/**
 * The path from a value to the part at which writing it fails. It writes the value once more, so
 * that a write that succeeds need not pay for keeping track.
 */
export function findFailurePath(root: unknown): PathSegment[] {
  const links = new Map<unknown, LinkedSegment | undefined>([[root, undefined]]);
  let last: LinkedSegment | undefined;

  function visit<Part>(parent: object, key: string | number, read: () => Part): Part {
    last = { parent, key, previous: links.get(parent) };
    const part = read();
    if (!links.has(part)) links.set(part, last);
    return part;
  }

  const reducers = {
    Buffer: reduceBuffer,
    Error(value: unknown): unknown {
      const fields = reduceError(value)?.fields;
      if (fields) links.set(fields, links.get(value));
      return fields;
    },
  };
  const operations = {
    ...readOperations,
    get: (parent: object, key: string | number): unknown =>
      visit(parent, unescapeKey(key), () => readOperations.get(parent, key)),
    *valuesOf(set: Set<unknown>): Iterable<unknown> {
      let at = 0;
      for (const member of set) yield visit(set, at++, () => member);
    },
    *entriesOf(map: Map<unknown, unknown>): Iterable<[unknown, unknown]> {
      let at = 0;
      for (const [key, value] of map) {
        visit(map, at, () => key);
        yield [key, visit(map, at++, () => value)];
      }
    },
  };

  try {
    stringify(root, reducers, { operations });
    return [];
  } catch {
    const segments: PathSegment[] = [];
    for (let link = last; link; link = link.previous) segments.push(link);
    return segments.reverse();
  }
}
