import { createOrder } from "./orders.js";
import { type Alternatives, type Choice, type Chooser, canFail, type Point } from "./point.js";
import { Random } from "./random.js";

export type FaultKind = "fail" | "delay" | "cancel" | "crash";

/** How many steps a run took, and at how many of them each kind of fault could have come. */
type Counts = Record<FaultKind | "steps", number>;

/** For how many firings of timers a delayed call can stay behind: timeout, grace, backoff and more. */
const DELAYS = [1, 2, 3, 4, 8];

/** A later fault often comes within this many chances of the one before, in the recovery from it. */
const SOON = 6;

const isPossible = (kind: FaultKind, point: Point | undefined, at: Alternatives): boolean => {
  if (kind === "cancel") return at.canCancel;
  if (kind === "crash") return at.canCrash;
  return !!point && canFail(point) && (kind === "fail" || at.hasTimer);
};

/** Makes a chooser for each run of a search. Faults are spread over the length of earlier runs. */
export class RandomChoosers {
  readonly #random: Random;
  readonly #history: Counts[] = [];

  constructor(
    seed: number,
    private readonly kinds: readonly FaultKind[],
    private readonly maxFaults: number,
  ) {
    this.#random = new Random(seed);
  }

  next(): Chooser {
    const random = this.#random;
    const history = this.#history;
    const counts: Counts = { steps: 0, fail: 0, delay: 0, cancel: 0, crash: 0 };
    const expected = history.length > 0 ? random.pick(history) : { ...counts };
    const order = createOrder(history.length, random, expected.steps);
    history.push(counts);
    const kinds = this.kinds.filter((kind) => expected[kind] > 0);
    // A quarter of the runs has no fault, since a fault ends most runs before a race can show.
    let faultsLeft = kinds.length > 0 && random.below(4) > 0 ? 1 + random.below(this.maxFaults) : 0;
    let fault: { kind: FaultKind; chance: number } | undefined;
    let delayed: { point: Point; firings: number } | undefined;

    function planFault(isFirst: boolean): void {
      fault = undefined;
      if (faultsLeft-- <= 0) return;
      const kind = random.pick(kinds);
      const rest = Math.max(expected[kind] - counts[kind], SOON);
      const range = isFirst ? expected[kind] : random.pick([SOON, rest]);
      fault = { kind, chance: counts[kind] + random.below(range) };
    }

    const dueFault = (point: Point | undefined, at: Alternatives): FaultKind | undefined => {
      let due: FaultKind | undefined;
      for (const kind of this.kinds) {
        if (!isPossible(kind, point, at)) continue;
        if (fault?.kind === kind && counts[kind] >= fault.chance) due = kind;
        counts[kind]++;
      }
      if (due) planFault(false);
      return due;
    };

    function choose(at: Alternatives): Choice {
      counts.steps++;
      const isLast = at.points.length === 1 && !at.hasTimer;
      if (delayed && (delayed.firings === 0 || isLast || !at.points.includes(delayed.point)))
        delayed = undefined;
      const points = delayed ? at.points.filter((it) => it !== delayed?.point) : at.points;
      const point = points.length > 0 ? order(points) : undefined;
      const due = dueFault(point, at);
      if (due === "cancel" || due === "crash") return { kind: due };
      if (!point) {
        if (delayed) delayed.firings--;
        return { kind: "time" };
      }
      if (due !== "delay") return { kind: due ?? "release", point };
      delayed = { point, firings: random.pick(DELAYS) };
      return choose(at);
    }

    planFault(true);
    return choose;
  }
}
