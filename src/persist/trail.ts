import { reduceBuffer } from "./buffers.js";
import { stringify } from "./devalue.js";
import { reduceError } from "./errors.js";
import { reading, unescapeKey } from "./keys.js";

/** A step from a value to one of its parts. The members of a Map or a Set count by position. */
export interface Step {
  readonly holder: object;
  readonly key: string | number;
}

interface Link extends Step {
  readonly before: Link | undefined;
}

/**
 * The steps from a value to the part at which writing it fails. It writes the value once more, so
 * that a write that succeeds need not pay for keeping track.
 */
export function trailToFault(root: unknown): Step[] {
  const links = new Map<unknown, Link | undefined>([[root, undefined]]);
  let last: Link | undefined;

  function visit<Part>(holder: object, key: string | number, read: () => Part): Part {
    last = { holder, key, before: links.get(holder) };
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
    ...reading,
    get: (holder: object, key: string | number): unknown =>
      visit(holder, unescapeKey(key), () => reading.get(holder, key)),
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
    const steps: Step[] = [];
    for (let link = last; link; link = link.before) steps.push(link);
    return steps.reverse();
  }
}
