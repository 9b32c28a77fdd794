import type { Plan } from "../../index.js";
import {
  BOOLEAN,
  COUNT,
  FUNCTION,
  isName,
  NOT_NEGATIVE,
  POSITIVE_COUNT,
  RECORD,
} from "../../internal.js";
import { ANYTHING, checkOptions, type Expectations } from "../arguments.js";
import { coverEdges } from "../graph/edge-cover.js";
import { Model } from "../model/model.js";
import { describeEvent } from "../model/model-event.js";
import { modelMachineOf } from "../model/model-machine.js";
import type { InputOf, ResultsOf } from "../plan-types.js";
import { Replay } from "../replay/replay.js";
import { findViolation } from "./check.js";
import type { Exploration, Path } from "./exploration.js";
import { findDeadlocks, findNeverRun, incomplete } from "./findings.js";
import { buildModelGraph, type ModelEdge } from "./model-graph.js";
import { unmerge } from "./unmerge.js";

export interface ExploreOptions<Input = unknown> {
  /** The input for replays. The model runs none of the plan's code, and so never reads it. */
  input?: Input | undefined;
  /** Whether any attempt may fail. Default: true. */
  failures?: boolean | undefined;
  /** Whether the run may be cancelled at any point. Default: true. */
  cancellation?: boolean | undefined;
  /**
   * The most states to explore. If there are more, those are merged that differ only in the attempts of
   * settled tasks and in how undos ended. `check` still tells them apart. Default: 50,000.
   */
  limit?: number | undefined;
  /** The topics that bodies `stream` to their end, from `in` or `after`. Any other read is taken to be a `get`. */
  streams?: readonly string[] | undefined;
  /**
   * With `"declared"`, a body reads all of its `in`, publishes to each of its event topics, and only
   * then is done. With `"any"`, it does any of that in any order. Default: `"declared"`.
   */
  bodies?: "declared" | "any" | undefined;
  /**
   * The most `retry`, `rerun` and `refresh` commands in one path. With any, the plan is explored as a
   * live one, and a task that runs again is done with an equal result or with another. Default: 0.
   */
  commands?: number | undefined;
}

const EXPLORE_OPTIONS: Expectations = {
  input: ANYTHING,
  failures: BOOLEAN,
  cancellation: BOOLEAN,
  limit: POSITIVE_COUNT,
  commands: COUNT,
  streams: ["a list of topics", (it) => Array.isArray(it) && it.every(isName)],
  bodies: ['"declared" or "any"', (it) => it === "declared" || it === "any"],
};

const REPLAY_OPTIONS: Expectations = {
  input: ANYTHING,
  onStart: FUNCTION,
  onStep: FUNCTION,
  events: RECORD,
  timeout: NOT_NEGATIVE,
  inspect: ANYTHING,
};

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
    commands = 0,
  } = options;
  const model = new Model(modelMachineOf("explorePlan", plan, commands > 0), streams, commands);
  const modelOptions = { failures, cancellation, bodies, streams: model.streams };
  const merged = buildModelGraph(model, modelOptions, limit);
  // States stay apart for as long as they fit, since that gives more paths to replay.
  const graph =
    (merged.complete && merged.changes.size > 0 && unmerge(model, merged, limit)) || merged;

  function pathOf(edges: ModelEdge[]): Path {
    const steps = edges.map(({ event }) => ({ ...event, description: describeEvent(event) }));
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
    states: graph.nodes.length,
    transitions: graph.nodes.reduce((sum, { edges }) => sum + edges.length, 0),
    complete: graph.complete,
    get paths() {
      paths ??= coverEdges(graph.nodes).map(pathOf);
      return paths;
    },
    findings: [
      ...findDeadlocks(graph, pathOf),
      ...(graph.complete ? findNeverRun(model, modelOptions, limit) : [incomplete(graph)]),
    ],
    check(invariant) {
      const found = findViolation({ model, graph, limit }, invariant);
      if (!found) return undefined;
      const { edges, ...details } = found;
      return { ...pathOf(edges), ...details };
    },
  };
  return exploration as never;
}
