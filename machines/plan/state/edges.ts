import { isSameData } from "./same-data.js";
import type { TaskSpec } from "./spec.js";

/** A task's edges, each list sorted. */
export interface SavedEdges {
  needs: string[];
  after: string[];
  in: string[];
  out: string[];
  resultTo: string[];
  errorTo: string[];
  /** 0 for none. */
  quorum: number;
}

export function edgesOf(spec: TaskSpec): SavedEdges {
  const sorted = (names: Iterable<string>): string[] => [...new Set(names)].sort();
  return {
    needs: sorted(spec.needs),
    after: sorted(spec.after),
    in: sorted(spec.in.values()),
    out: sorted(spec.out.values()),
    resultTo: sorted(spec.resultTo),
    errorTo: spec.errorTo === undefined ? [] : [spec.errorTo],
    quorum: spec.quorum ?? 0,
  };
}

/** Whether two definitions say the same, with the very same functions. */
export function isSameSpec(a: TaskSpec, b: TaskSpec): boolean {
  const plain = (spec: TaskSpec): unknown[] =>
    Object.values(spec).map((field) => (field instanceof Map ? [...field] : field));
  return isSameData(plain(a), plain(b));
}
