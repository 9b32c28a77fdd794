import type { AnyMachineSnapshot } from "xstate";
import { describeError } from "../../machines/plan/state/wording.js";

// An inspector turns every snapshot into JSON before any of its options applies. So that JSON
// leaves out whatever grows with the plan or with a user's value.

const brief = (value: unknown): unknown => (Object(value) === value ? describeError(value) : value);

function planJson(this: AnyMachineSnapshot): object {
  const { tasks, unsettled, slots, blocked, forgotten } = this.context.ledger;
  const ledger = { tasks, unsettled, slots, blocked, forgotten };
  return { status: this.status, value: this.value, context: { ledger } };
}

function taskJson(this: AnyMachineSnapshot): object {
  const context = { ...this.context };
  for (const key of ["result", "error"]) if (key in context) context[key] = brief(context[key]);
  context.reason &&= { ...context.reason, cause: brief(context.reason.cause) };
  return { status: this.status, value: this.value, context };
}

export const briefPlan = <Snapshot extends object>(snapshot: Snapshot): Snapshot =>
  Object.assign(snapshot, { toJSON: planJson });

export const briefTask = <Snapshot extends object>(snapshot: Snapshot): Snapshot =>
  Object.assign(snapshot, { toJSON: taskJson });
