import { reportOf } from "../../machines/plan/report.js";
import { quote } from "../../machines/plan/wording.js";
import { type Plan, PlanError, type Report } from "../index.js";
import { coverEdges } from "./cover.js";
import { machineOf } from "./driver.js";
import { Model } from "./model.js";
import {
  ANYTHING,
  CALLBACK,
  checkOptions,
  checkValue,
  type Expected,
  FLAG,
  SPAN,
} from "./options.js";
import { Replay, type ReplayOptions } from "./replay.js";
import {
  buildGraph,
  type Edge,
  type State,
  type StateGraph,
  shortestWayTo,
} from "./state-graph.js";
import { describeMove, type PathStep } from "./step.js";

export interface ExploreOptions<Input = unknown> {
  /** The input for replays. The model runs none of the plan's code, and so never reads it. */
  input?: Input | undefined;
  /** Whether any attempt may fail. Default: true. */
  failures?: boolean | undefined;
  /** Whether the run may be cancelled at any point. Default: true. */
  cancellation?: boolean | undefined;
  /** The most states to explore. Default: 50,000. */
  limit?: number | undefined;
  /** The topics that bodies `stream` to their end. Any other read is taken to be a `get`. */
  streams?: readonly string[] | undefined;
  /**
   * With `"declared"`, a body reads all of its `in`, publishes to each of its event topics, and only
   * then is done. With `"any"`, it does any of that in any order. Default: `"declared"`.
   */
  bodies?: "declared" | "any" | undefined;
}

/** One order of events. */
export interface Path<Input = unknown, Results = Record<string, unknown>> {
  /** Such as "user done, orders failed, run cancelled". */
  readonly description: string;
  readonly steps: readonly PathStep[];
  /** Takes the steps on a real run with the real bodies, and resolves to the report after the last. */
  replay(options?: ReplayOptions<Input>): Promise<Report<Results>>;
}

/** A shortest path to a state where an invariant does not hold. */
export interface Counterexample<Input = unknown, Results = Record<string, unknown>>
  extends Path<Input, Results> {
  readonly report: Report<Results>;
  /** What the invariant threw, if it did. */
  readonly error?: unknown;
}

export type Finding<Input = unknown, Results = Record<string, unknown>> = {
  readonly description: string;
} & (
  | {
      readonly kind: "deadlock";
      readonly chain: readonly string[];
      readonly path: Path<Input, Results>;
    }
  | { readonly kind: "never-runs"; readonly task: string }
  | { readonly kind: "incomplete" }
);

export interface Exploration<Input = unknown, Results = Record<string, unknown>> {
  readonly states: number;
  readonly transitions: number;
  /** Whether every state was reached within `limit`. */
  readonly complete: boolean;
  /** Paths from the start to an end, which together take every transition. */
  readonly paths: readonly Path<Input, Results>[];
  /** Orders that deadlock and tasks that can never run. It is never empty when `complete` is false. */
  readonly findings: readonly Finding<Input, Results>[];
  /**
   * Calls the invariant in every state. It fails by returning false or by throwing. If it never does
   * but the exploration is not complete, this throws `limit`.
   */
  check(
    invariant: (report: Report<Results>) => unknown,
  ): Counterexample<Input, Results> | undefined;
}

const EXPLORE_OPTIONS: Record<string, Expected> = {
  input: ANYTHING,
  failures: FLAG,
  cancellation: FLAG,
  limit: ["a number, 1 or more", (it) => typeof it === "number" && it >= 1],
  streams: ["a list of topics", Array.isArray],
  bodies: ['"declared" or "any"', (it) => it === "declared" || it === "any"],
};

const REPLAY_OPTIONS: Record<string, Expected> = {
  input: ANYTHING,
  onStart: CALLBACK,
  onStep: CALLBACK,
  events: ["an object", (it) => !!it && typeof it === "object"],
  timeout: SPAN,
  inspect: ANYTHING,
};

const incomplete = (states: number): string =>
  `Only ${states} states were explored, and there are more: raise \`limit\`, or explore a smaller plan.`;

function findingsIn(
  { states, complete }: StateGraph,
  model: Model,
  pathOf: (edges: Edge[]) => Path,
): Finding[] {
  const deadlocks = new Map<string, Finding>();
  for (const state of states) {
    for (const edge of state.edges) {
      for (const { chain = [], message } of edge.deadlocks) {
        const key = JSON.stringify([...new Set(chain)].sort());
        if (deadlocks.has(key)) continue;
        const path = pathOf([...shortestWayTo(state), edge]);
        deadlocks.set(key, {
          kind: "deadlock",
          chain,
          path,
          description: `After ${path.description}: ${message}`,
        });
      }
    }
  }
  if (!complete)
    return [...deadlocks.values(), { kind: "incomplete", description: incomplete(states.length) }];
  const { declared } = model.initial.snapshot.context.ledger.fixed;
  const idle = declared.filter((_, id) => !model.started.has(id));
  return [
    ...deadlocks.values(),
    ...idle.map(
      ({ name }): Finding => ({
        kind: "never-runs",
        task: name,
        description: `Task ${quote(name)} runs in no order of events.`,
      }),
    ),
  ];
}

function findViolation(
  { states, complete }: StateGraph,
  invariant: (report: Report) => unknown,
): { state: State; report: Report; error?: unknown } | undefined {
  checkValue("check", "the invariant", invariant, CALLBACK);
  for (const state of states) {
    const { context, value } = state.world.snapshot;
    const report = reportOf(context.ledger, value);
    let answer: unknown;
    try {
      answer = invariant(report);
    } catch (error) {
      return { state, report, error };
    }
    if (answer === false) return { state, report };
    if (answer instanceof Promise) {
      answer.catch(() => {});
      throw new PlanError("invalid-plan", "check: the invariant must not be async.");
    }
  }
  if (!complete) throw new PlanError("limit", `check cannot pass. ${incomplete(states.length)}`);
  return undefined;
}

type InputOf<Given> =
  Given extends Plan<infer Input, infer _Topics, infer _Tasks> ? Input : unknown;
type ResultsOf<Given extends Plan> =
  NonNullable<Awaited<ReturnType<Given["start"]>["done"]>> extends Report<infer Results>
    ? Results
    : Record<string, unknown>;

/** Walks every order of events that a plan allows, on its own machine, and runs none of its code. */
export function explorePlan<Given extends Plan>(
  plan: Given,
  options: ExploreOptions<InputOf<Given>> = {},
): Exploration<InputOf<Given>, ResultsOf<Given>> {
  checkOptions("explorePlan", options, EXPLORE_OPTIONS);
  const {
    failures = true,
    cancellation = true,
    bodies = "declared",
    limit = 50_000,
    streams = [],
  } = options;
  const model = new Model(machineOf("explorePlan", plan), streams);
  const graph = buildGraph(model, { failures, cancellation, bodies }, limit);

  function pathOf(edges: Edge[]): Path {
    const steps = edges.map(({ move }) => ({ ...move, description: describeMove(move) }));
    return {
      description: steps.map(({ description }) => description).join(", ") || "the start",
      steps,
      async replay(given = {}) {
        checkOptions("replay", given, REPLAY_OPTIONS);
        return new Replay(model, steps, {
          ...given,
          input: given.input === undefined ? options.input : given.input,
        }).play();
      },
    };
  }

  let paths: Path[] | undefined;
  const exploration: Exploration = {
    states: graph.states.length,
    transitions: graph.states.reduce((sum, { edges }) => sum + edges.length, 0),
    complete: graph.complete,
    get paths() {
      paths ??= coverEdges(graph.states).map(pathOf);
      return paths;
    },
    findings: findingsIn(graph, model, pathOf),
    check(invariant) {
      const found = findViolation(graph, invariant);
      if (!found) return undefined;
      const { state, ...details } = found;
      return { ...pathOf(shortestWayTo(state)), ...details };
    },
  };
  return exploration as never;
}
