import type { Actor, AnyActorRef, AnyMachineSnapshot } from "xstate";
import type { InitialState } from "../../../machines/plan/building/build.js";
import type { NestedStart } from "../../../machines/plan/go-on.js";
import type { PlanContext } from "../../../machines/plan/plan-context.js";
import { initialContext } from "../../../machines/plan/plan-context.js";
import type { PlanEvent } from "../../../machines/plan/plan-event.js";
import { createPlanMachine, type PlanMachine } from "../../../machines/plan/plan-machine.js";
import { reportOf } from "../../../machines/plan/reporting/report.js";
import { momentOn } from "../../../machines/plan/state/clock.js";
import { allTasks, taskCount, taskNamed } from "../../../machines/plan/state/ledger.js";
import { Box } from "../../../machines/plan/state/structures/box.js";
import { clockOf, parentOf } from "../../../machines/xstate/actor-fields.js";
import { checkXState } from "../../../machines/xstate/check-version.js";
import {
  patchWithCopies,
  provideInPlace,
  setLifecycle,
} from "../../../machines/xstate/lifecycle.js";
import { type ChildDirectory, listChildren } from "../../../machines/xstate/listed-children.js";
import { setSnapshotJson } from "../../../machines/xstate/snapshot-json.js";
import { tabulateTransitions } from "../../../machines/xstate/transition-table.js";
import { RunHost } from "../host/run-host.js";
import { markRaw } from "../mark-raw.js";
import { GO_ON } from "../nesting/actor-body.js";
import type { Run } from "../types/run.js";
import { createRun } from "./create-run.js";
import type { PersistedPlan, PlanSnapshot } from "./persisted.js";
import { persist, restoreSnapshot } from "./persisted.js";

/**
 * A plan's logic holds the way to its runs under this key, which both builds of the package know.
 */
export const RUN_OF = Symbol.for("planchart.runOf");

const ABORTING_COMMANDS = new Set([
  "cancel",
  "task.cancel",
  "task.resolve",
  "task.reject",
  "task.pause",
  "suspend",
]);

const hosts = new WeakMap<AnyActorRef, RunHost>();
const runs = new WeakMap<AnyActorRef, Run>();

export function hostOf(actor: AnyActorRef): RunHost {
  if (!hosts.has(actor)) hosts.set(actor, new RunHost(actor as Actor<PlanMachine>, findRun));
  return hosts.get(actor) as RunHost;
}

function findRun(actor: AnyActorRef): Run {
  if (!runs.has(actor)) runs.set(actor, createRun(hostOf(actor)));
  return runs.get(actor) as Run;
}

const taskActors: ChildDirectory = {
  ids: (actor) => allTasks(hostOf(actor).ledger).map(({ name }) => name),
  find(actor, name) {
    const { ledger, tasks } = hostOf(actor);
    const row = taskNamed(ledger, name);
    // A large plan makes its tasks' actors over several turns.
    return row && tasks.get(row.id)?.actor;
  },
};

/**
 * The ledger and the report grow with the plan, so a snapshot's JSON has only counts and a status.
 */
function planJson(this: AnyMachineSnapshot): object {
  const { unsettled, slots, blocked, retention } = this.context.ledger;
  const [tasks, forgotten] = [taskCount(this.context.ledger), retention?.forgotten ?? 0];
  const ledger = { tasks, unsettled, slots, blocked, forgotten };
  const output = this.output && { status: this.output.status };
  return { status: this.status, value: this.value, context: { ledger }, output };
}

/** Ties each actor of a plan's machine to its host. */
function connectHosts(machine: PlanMachine, initial: InitialState): void {
  Object.assign(markRaw(machine), { [RUN_OF]: findRun });
  const firstSnapshot = (input: unknown): PlanSnapshot =>
    machine.resolveState({ value: "running", context: initialContext(initial, input) });
  setLifecycle<PlanSnapshot, PlanEvent>(machine, {
    onCreate: markRaw,
    onStart(actor, controls) {
      // A parent that starts again, as when React shows a hidden `<Activity>`, expects its work to
      // go on.
      const host = hostOf(actor);
      if (parentOf(actor) && host.isHalted) host.restart();
      host.onStart(controls);
    },
    onStop: (actor, error) => hosts.get(actor)?.onStop(error),
    transition(actor, given, event, next) {
      const host = hosts.get(actor);
      if (host?.isHalted) {
        // Started again too late: the bodies are gone, so the actor ends as its run did.
        const { context } = host;
        const output = reportOf(context.ledger, "cancelled");
        return machine.resolveState({ value: "cancelled", context, output });
      }
      // An event that was sent to the actor itself comes after what the bodies have done so far.
      const batch = host?.batcher?.take();
      const snapshot = batch ? next(given, batch) : given;
      if (event.type === "update" && host && !event.tasks) {
        const { ledger } = snapshot.context;
        const before =
          ledger.undo && ledger.constants.plan.live ? new Box(host.inputReads.copy) : undefined;
        return next(snapshot, { ...event, before, ...host.inputReads.update(event.input) });
      }
      if (event.type === "pool.offered" && !host?.limits?.pools?.isOffering(event)) {
        return next(snapshot, { ...event, declined: true });
      }
      // These change a task's row, and may send it no order.
      if ("name" in event && event.type !== "add") host?.notifier.taskChanged(event.name);
      if (event.type === "add") {
        const added = next(snapshot, event);
        if (added.context.ledger.nextId > snapshot.context.ledger.nextId)
          host?.tasks.keepContext(snapshot.context.ledger.nextId);
        return added;
      }
      // A body that ended before a command that would abort it keeps its outcome.
      const ended = ABORTING_COMMANDS.has(event.type) && host?.turns.takeEndings();
      const latest = ended ? next(snapshot, ended) : snapshot;
      return latest.status === "active" || !ended ? next(latest, event) : latest;
    },
    persist,
    restore(actor, persisted: Partial<PersistedPlan>) {
      try {
        return restoreSnapshot(
          machine,
          initial.ledger.constants,
          persisted,
          momentOn(clockOf(actor)),
        );
      } catch (error) {
        if (!persisted.hotReload) throw error;
        return firstSnapshot(persisted.save?.input.value);
      }
    },
    initial: firstSnapshot,
    resume(input) {
      const start = (input as { [GO_ON]?: NestedStart } | undefined)?.[GO_ON];
      return start && machine.resolveState(start);
    },
  });
  setSnapshotJson(machine, planJson);
  listChildren(machine, taskActors);
}

function sendOrders({
  context,
  event,
  self,
}: {
  context: PlanContext;
  event: PlanEvent;
  self: AnyActorRef;
}): void {
  hosts.get(self)?.onRuleApplied(context, event);
}

/** The plan chart with its effects. An actor that was never started has no host, and no effects. */
export function createPlanLogic(initial: InitialState): PlanMachine {
  checkXState();
  const machine = createPlanMachine(initial);
  provideInPlace(machine, { sendOrders });
  // What `provide` makes is left to the interpreter, since a user's action may spawn an actor.
  tabulateTransitions(machine);
  return patchWithCopies(machine, (each) => connectHosts(each, initial));
}
