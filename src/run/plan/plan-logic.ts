import {
  type Actor,
  type AnyActorRef,
  type AnyActorScope,
  emit,
  enqueueActions,
  type SnapshotFrom,
  sendTo,
} from "xstate";
import type { InitialState } from "../../../machines/plan/building/build.js";
import { dueEffects, initialContext } from "../../../machines/plan/plan-context.js";
import { createPlanMachine, type PlanMachine } from "../../../machines/plan/plan-machine.js";
import { reportOf } from "../../../machines/plan/reporting/report.js";
import { clockOf, timeOn } from "../../../machines/plan/state/clock.js";
import type { PlanError } from "../../../machines/plan/state/plan-error.js";
import type { TaskOrder } from "../../../machines/task/task-event.js";
import { briefPlan } from "../brief-json.js";
import { RunHost } from "../host/run-host.js";
import type { Run } from "../types/run.js";
import { createRun } from "./create-run.js";
import { persist, restoreSnapshot } from "./persisted.js";

/** A plan's logic holds the way to its runs under this key, which both builds of the package know. */
export const RUN_OF = Symbol.for("planchart.runOf");

type Delivery = { actor: AnyActorRef; order: TaskOrder };

const OVERRULING = new Set(["cancel", "task.cancel", "task.resolve", "task.reject"]);

const hosts = new WeakMap<AnyActorRef, RunHost>();
const refusedSaves = new WeakMap<AnyActorRef, unknown>();
const runs = new WeakMap<AnyActorRef, Run>();

export function hostOf(actor: AnyActorRef): RunHost {
  if (!hosts.has(actor)) hosts.set(actor, new RunHost(actor as Actor<PlanMachine>));
  return hosts.get(actor) as RunHost;
}

function findRun(actor: AnyActorRef): Run {
  if (!runs.has(actor)) runs.set(actor, createRun(hostOf(actor)));
  return runs.get(actor) as Run;
}

/** Ties a run's host to the start and the stop of its actor, of which a chart's actions hear nothing. */
function withHost(machine: PlanMachine, initial: InitialState): PlanMachine {
  const { transition, provide } = machine;
  return Object.assign(machine, {
    [RUN_OF]: findRun,
    start(_: unknown, scope?: AnyActorScope): void {
      if (!scope) return;
      const host = hostOf(scope.self);
      host.onStart(scope);
      if (!refusedSaves.has(scope.self)) return;
      host.onStop(refusedSaves.get(scope.self));
      throw refusedSaves.get(scope.self);
    },
    transition: ((snapshot, event, scope) => {
      const type: string = event.type;
      // The plan knows that a task is done before the task does. The chart must not see these
      // events at all: XState caches each event type for good, and here every task has its own.
      if (type.startsWith("xstate.done.actor.")) return snapshot;
      const host = hosts.get(scope.self);
      if (type === "xstate.stop") host?.onStop();
      else if (host?.isHalted) {
        // Started again too late: the bodies are gone, so the actor ends as its run did.
        const { context } = host;
        const output = reportOf(context.ledger, "cancelled");
        return briefPlan(machine.resolveState({ value: "cancelled", context, output }));
      }
      try {
        // A body that ended before a command overrules it has the last word.
        const news = OVERRULING.has(type) && host?.takeEndings();
        const latest = news ? transition(snapshot, news, scope) : snapshot;
        const isOver = news && latest.status !== "active";
        return briefPlan(isOver ? latest : transition(latest, event, scope));
      } catch (error) {
        host?.onStop(error);
        throw error;
      }
    }) satisfies typeof transition,
    getPersistedSnapshot: (snapshot: SnapshotFrom<PlanMachine>) => persist(snapshot),
    restoreSnapshot(persisted: object, { self }: AnyActorScope) {
      try {
        return restoreSnapshot(machine, initial.ledger.constants, persisted, timeOn(clockOf(self)));
      } catch (error) {
        if (!(self as Actor<PlanMachine>).options.parent) throw error;
        // A parent starts only its active children, and would never hear of this one's error.
        refusedSaves.set(self, error);
        return machine.resolveState({
          value: "running",
          context: initialContext(initial, undefined),
        });
      }
    },
    provide: ((given) => withHost(provide.call(machine, given), initial)) satisfies typeof provide,
  });
}

/** The plan chart with its effects. An actor that was never started has no host, and no effects. */
export function createPlanLogic(initial: InitialState): PlanMachine {
  const machine = createPlanMachine(initial).provide({
    actions: {
      // Made once, because XState warns of an action that is made while any custom one runs, as
      // when an application's action calls `run.cancel()`.
      sendOrder: sendTo(
        (_, given) => (given as Delivery).actor,
        (_, given) => (given as Delivery).order,
      ),
      refuse: emit((_, error) => ({ type: "refused", error: error as PlanError })),
      sendOrders: enqueueActions(({ context, event, self, enqueue }) => {
        const host = hosts.get(self);
        host?.carryOut(dueEffects(context), (actor, order) =>
          enqueue({ type: "sendOrder", params: { actor, order } }),
        );
        const error = context.refusal?.value;
        if (!error) return;
        if (event.type === "task.added") host?.tasks.refuse(event.spec.value, error);
        enqueue({ type: "refuse", params: error });
      }),
    },
  });
  return withHost(machine, initial);
}
