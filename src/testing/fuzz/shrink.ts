import { performRun, type RunResult, type Search } from "./controlled-run.js";
import { type Choice, type Chooser, inPlainOrder } from "./point.js";
import { isFault, type LogEntry } from "./step-log.js";

/** The most steps that shrinking takes, in all of its runs together. */
const MAX_STEPS = 100_000;

/** One way in which a run departs from the plain order without faults. */
type Deviation =
  | { readonly kind: "hold" | "fail"; readonly key: string }
  | { readonly kind: "time" | "cancel" | "crash"; readonly key?: undefined };

function deviationsOf({ choice: { kind, point }, ...entry }: LogEntry): Deviation[] {
  if (!point) return entry.kind === "time" ? [] : [{ kind }];
  const { key } = point;
  return [
    ...(entry.heldBack ? [{ kind: "hold", key } as const] : []),
    ...(kind === "fail" ? [{ kind, key } as const] : []),
  ];
}

/**
 * Takes the points in the plain order, except those that are held. When only such are left, it takes
 * the first deviation that is possible.
 */
function deviatingBy(deviations: readonly Deviation[]): Chooser {
  const keysOf = (kind: Deviation["kind"]): Set<string | undefined> =>
    new Set(deviations.filter((it) => it.kind === kind).map((it) => it.key));
  const [held, failing] = [keysOf("hold"), keysOf("fail")];
  const left = deviations.filter(({ kind }) => kind !== "fail");
  return (at) => {
    const possible = { time: at.hasTimer, cancel: at.canCancel, crash: at.canCrash };
    let point = inPlainOrder(at).find(({ key }) => !held.has(key));
    for (let index = 0; !point && index < left.length; index++) {
      const { kind, key } = left[index] as Deviation;
      if (kind === "hold" || kind === "fail") point = at.points.find((it) => it.key === key);
      // A timer that fires with nothing held is no deviation, and does not use one up.
      else if (possible[kind] && (kind !== "time" || at.points.length > 0)) {
        left.splice(index, 1);
        return { kind };
      }
    }
    const kind = point && failing.has(point.key) ? "fail" : "release";
    return (point ? { kind, point } : { kind: "time" }) satisfies Choice;
  };
}

const countFaults = ({ entries }: RunResult): number => entries.filter(isFault).length;

/**
 * A run with the same kind of problem and as few deviations as delta debugging finds, or nothing if
 * the problem does not come again.
 */
export async function shrink(search: Search, found: RunResult): Promise<RunResult | undefined> {
  let stepsLeft = MAX_STEPS;
  let best = found;
  async function fails(deviations: readonly Deviation[]): Promise<boolean> {
    const limit = 2 * found.entries.length + 100;
    const known = { ...search.known, returnPromises: new Set(found.returnPromises) };
    const result = await performRun({ ...search, limit, known }, deviatingBy(deviations));
    stepsLeft -= result.entries.length + 1;
    const isSame = result.problem?.kind === found.problem?.kind;
    if (!isSame || countFaults(result) > countFaults(best)) return false;
    best = result;
    return true;
  }

  let deviations = found.entries
    .flatMap(deviationsOf)
    .concat(found.unreleased.map(({ key }) => ({ kind: "hold", key })));
  if (!(await fails(deviations))) return undefined;
  for (let size = deviations.length; size >= 1 && stepsLeft > 0; ) {
    const before = deviations.length;
    for (let at = 0; at < deviations.length && stepsLeft > 0; ) {
      const fewer = [...deviations.slice(0, at), ...deviations.slice(at + size)];
      if (await fails(fewer)) deviations = fewer;
      else at += size;
    }
    if (size > 1) size = Math.ceil(size / 2);
    else if (deviations.length === before) break;
  }
  return best;
}
