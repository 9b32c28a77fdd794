import { type ActionFunction, assign, emit, type StateMachine, setup } from "xstate";
import { clockOf } from "../xstate/actor-fields.js";
import type { InitialState } from "./building/build.js";
import { runOutcomeOf } from "./ending/record.js";
import { applyRule, hasBacklog, initialContext, type PlanContext } from "./plan-context.js";
import type { PlanEmitted, PlanEvent } from "./plan-event.js";
import { finalStatus, reportOf } from "./reporting/report.js";
import { rules } from "./rules.js";
import { momentOn } from "./state/clock.js";
import { isAccepting, type Ledger } from "./state/ledger.js";
import type { FinalStatus, Report, RunStatus } from "./state/report-types.js";
import type { Step } from "./state/step.js";
import { Box } from "./state/structures/box.js";
import { awaitsUndos } from "./undo/hooks.js";

/** The plan chart as XState logic. Its input is the plan's input, and its output the report. */
export type PlanMachine<Input = unknown, Results = Record<string, unknown>> = StateMachine<
  PlanContext,
  PlanEvent,
  Record<never, never>,
  never,
  { type: string; params: unknown },
  { type: string; params: unknown },
  never,
  RunStatus,
  string,
  Input,
  Report<Results, FinalStatus>,
  PlanEmitted,
  Record<string, unknown>,
  { states: Record<RunStatus, Record<never, never>> }
>;

type RuleName = keyof typeof rules;
type Action = ActionFunction<
  PlanContext,
  PlanEvent,
  PlanEvent,
  undefined,
  never,
  never,
  never,
  never,
  never
>;

const ruleActions = Object.fromEntries(
  Object.entries(rules).map(([name, rule]) => [
    name,
    assign<PlanContext, PlanEvent, undefined, PlanEvent, never>(({ context, event, self }) =>
      applyRule(context, momentOn(clockOf(self)), (step, before) =>
        (rule as (step: Step, event: PlanEvent, before: Ledger) => void)(step, event, before),
      ),
    ),
  ]),
) as Record<RuleName, Action>;

const planSetup = setup({
  types: {} as { context: PlanContext; events: PlanEvent; input: unknown; emitted: PlanEmitted },
  actions: {
    ...ruleActions,
    dropBacklog: assign({ outbox: new Box([]) }),
    // `src/run` provides this one, so that the bare chart can be explored.
    sendOrders: (): void => {},
    announce: emit((_, { status }: { status: RunStatus }) => ({ type: "plan", status }) as const),
  },
  guards: {
    mustStop: ({ context }) => !!context.ledger.ending?.mustStop,
    endsAs: ({ context }, { status }: { status: FinalStatus }) => {
      const { ledger } = context;
      const isOver =
        ledger.unsettled === 0 && (ledger.hasDispatched || runOutcomeOf(ledger) !== undefined);
      return (
        isOver &&
        !isAccepting(ledger) &&
        !awaitsUndos(ledger) &&
        !hasBacklog(context) &&
        finalStatus(ledger) === status
      );
    },
  },
});

/**
 * Applies a rule to the ledger, then runs its effects, which send orders to the tasks. XState copies
 * each transition for each plan, which V8 does six times as fast if the original is frozen.
 */
const apply = <Name extends RuleName>(rule: Name) =>
  Object.freeze({ actions: [rule, "sendOrders"] } as const);

const announce = (status: RunStatus) => ({ type: "announce", params: { status } }) as const;

const endAs = (status: FinalStatus) =>
  ({ guard: { type: "endsAs", params: { status } }, target: `.${status}` }) as const;

/** The chart of one run of a plan. */
export function createPlanMachine(initial: InitialState): PlanMachine {
  const machine = planSetup.createMachine({
    id: initial.ledger.constants.plan.id,
    context: ({ input }) => initialContext(initial, input),
    output: ({ context }) => reportOf(context.ledger, finalStatus(context.ledger)),
    initial: "running",
    always: [endAs("done"), endAs("failed"), endAs("cancelled")],
    on: {
      flush: apply("keepGoing"),
      restart: { actions: ["dropBacklog", "restart", "sendOrders"] },
      check: apply("resolveDeadlocks"),
      "when.decided": apply("applyDecisions"),
      "bodies.ended": apply("applyEndings"),
      "bodies.streamed": apply("applyBatch"),
      "body.timedOut": apply("timeOut"),
      "body.read": apply("startRead"),
      "body.stream": apply("openStream"),
      "body.awaitRoom": apply("awaitRoom"),
      "body.withdraw": apply("withdrawRead"),
      "body.publish": apply("routeFromBody"),
      "body.progress": apply("recordProgress"),
      "body.checkpoint": apply("recordCheckpoint"),
      "body.worked": apply("recordWork"),
      "body.nested": apply("recordNested"),
      "deadline.over": apply("missDeadline"),
      "backoff.over": apply("endBackoff"),
      "window.over": apply("refill"),
      publish: apply("routeFromOutside"),
      closeTopic: apply("closeTopic"),
      add: apply("defineTask"),
      "task.added": apply("addTask"),
      "task.addedAgain": apply("addAgain"),
      update: apply("updateInput"),
      close: apply("close"),
      "task.cancel": apply("cancelTask"),
      "task.resolve": apply("resolveTask"),
      "task.reject": apply("rejectTask"),
      "task.setPriority": apply("setPriority"),
      "task.demand": apply("demandTask"),
      "task.rerun": apply("rerunTask"),
      "task.retry": apply("retryTask"),
      "task.refresh": apply("refreshTask"),
      "task.remove": apply("removeTask"),
      "task.pause": apply("pauseTask"),
      "task.resume": apply("resumeTask"),
    },
    states: {
      running: {
        always: { guard: "mustStop", target: "stopping" },
        on: {
          dispatch: apply("startTasks"),
          "pool.offered": apply("takeOffer"),
          pause: "paused",
          suspend: { target: "paused", ...apply("suspend") },
          cancel: { target: "stopping", ...apply("recordCancel") },
        },
      },
      paused: {
        entry: announce("paused"),
        always: { guard: "mustStop", target: "stopping" },
        on: {
          dispatch: apply("resumeReaders"),
          "pool.offered": apply("declineOffer"),
          suspend: apply("suspend"),
          resume: { target: "running", actions: [announce("running"), "keepGoing", "sendOrders"] },
          cancel: { target: "stopping", ...apply("recordCancel") },
        },
      },
      stopping: {
        entry: [announce("stopping"), "cancelRemaining", "sendOrders"],
        on: {
          dispatch: apply("startTasks"),
          "pool.offered": apply("takeOffer"),
          cancel: apply("abortRemaining"),
        },
      },
      done: { type: "final", entry: announce("done") },
      failed: { type: "final", entry: announce("failed") },
      cancelled: { type: "final", entry: announce("cancelled") },
    },
  });
  return machine as unknown as PlanMachine;
}
