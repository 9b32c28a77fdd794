import { type Actor, type AnyActorRef, type AnyActorScope, enqueueActions } from "xstate";
import type { Opening } from "../../machines/plan/build.js";
import { ordersToSend } from "../../machines/plan/plan-context.js";
import { createPlanMachine, type PlanMachine } from "../../machines/plan/plan-machine.js";
import { reportOf } from "../../machines/plan/report.js";
import { createRun } from "./create-run.js";
import type { Run } from "./run.js";
import { RunHost } from "./run-host.js";

/** A plan's logic holds the way to its runs under this key, which both builds of the package know. */
export const RUN_OF = Symbol.for("planchart.runOf");

const OVERRULING = new Set(["cancel", "task.cancel", "task.resolve", "task.reject"]);

const hosts = new WeakMap<AnyActorRef, RunHost>();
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
function withHost(machine: PlanMachine): PlanMachine {
  const { transition, provide } = machine;
  return Object.assign(machine, {
    [RUN_OF]: findRun,
    start(_: unknown, scope?: AnyActorScope): void {
      if (scope) hostOf(scope.self).onStart(scope);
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
        return machine.resolveState({ value: "cancelled", context, output });
      }
      try {
        // A body that ended before a command overrules it has the last word.
        const news = OVERRULING.has(type) && host?.takeEndings();
        const latest = news ? transition(snapshot, news, scope) : snapshot;
        return news && latest.status !== "active" ? latest : transition(latest, event, scope);
      } catch (error) {
        host?.onStop(error);
        throw error;
      }
    }) satisfies typeof transition,
    provide: ((given) => withHost(provide.call(machine, given))) satisfies typeof provide,
  });
}

/** The plan chart with its effects. An actor that was never started has no host, and no effects. */
export function createPlanLogic(opening: Opening): PlanMachine {
  const machine = createPlanMachine(opening).provide({
    actions: {
      sendOrders: enqueueActions(({ context, self, enqueue }) => {
        const orders = ordersToSend(context);
        hosts.get(self)?.carryOut(orders, enqueue.sendTo);
        for (const order of orders) {
          if (order.kind === "refuse") enqueue.emit({ type: "refused", error: order.error });
        }
      }),
    },
  });
  return withHost(machine);
}
