import { Immer } from "immer";
import type { InitialState } from "./building/build.js";
import { propagate } from "./propagate.js";
import type { Moment } from "./state/clock.js";
import type { Ledger } from "./state/ledger.js";
import { PlanError } from "./state/plan-error.js";
import { type Effect, Step } from "./state/step.js";
import { Box } from "./state/structures/box.js";

/** The most effects that one transition runs, so that no transition blocks the thread for long. */
const MAX_EFFECTS = 128;

type Batch = readonly Effect[];

export interface PlanContext {
  readonly input: Box;
  /** @internal */
  readonly ledger: Ledger;
  /**
   * The effects that the latest transition runs, then the batches that wait for a `flush`.
   * @internal
   */
  readonly outbox: Box<readonly Batch[]>;
  /** Why the latest rule changed nothing, if it refused. */
  readonly refusal: Box<PlanError> | undefined;
}

/** A rule changes the step's ledger. `before` is that ledger as it was. */
type Rule = (step: Step, before: Ledger) => void;

// Our own instance, so that an application's immer settings and ours never meet. Freezing is off
// because it would walk every new row.
const immer = new Immer({ autoFreeze: false });

function inBatches(effects: Batch): Batch[] {
  if (effects.length <= MAX_EFFECTS) return effects.length > 0 ? [effects] : [];
  const length = Math.ceil(effects.length / MAX_EFFECTS);
  return Array.from({ length }, (_, at) => effects.slice(at * MAX_EFFECTS, (at + 1) * MAX_EFFECTS));
}

export const initialContext = ({ ledger, effects }: InitialState, input: unknown): PlanContext => ({
  input: new Box(input),
  ledger,
  outbox: new Box([[], ...inBatches(effects)]),
  refusal: undefined,
});

export const dueEffects = (context: PlanContext): Batch => context.outbox.value[0] ?? [];

export const hasBacklog = (context: PlanContext): boolean => context.outbox.value.length > 1;

/** The context after a rule and all that follows from it. A rule that refuses changes nothing. */
export function applyRule(context: PlanContext, moment: Moment, rule: Rule): PlanContext {
  let { ledger, input } = context;
  let effects: Batch = [];
  let refusal: Box<PlanError> | undefined;
  try {
    ledger = immer.produce(ledger, (draft: Ledger) => {
      const step = new Step(draft, moment);
      step.input = input;
      draft.needsDispatch = true;
      rule(step, context.ledger);
      propagate(step);
      effects = step.effects;
      input = step.input ?? input;
    });
  } catch (error) {
    if (!(error instanceof PlanError)) throw error;
    refusal = new Box(error);
  }
  const outbox = new Box(context.outbox.value.slice(1).concat(inBatches(effects)));
  return { input, ledger, outbox, refusal };
}
