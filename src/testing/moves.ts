import {
  allTasks,
  allTopics,
  isRunningUnaborted,
  type Ledger,
  resourceAt,
  STATE_OF,
  type TaskRow,
  type TaskSpec,
} from "../internal.js";
import { type Conduct, eventTopicsOf, FRESH, outsOf, readsOf, without } from "./conduct.js";
import type { World } from "./model.js";
import type { Move, TaskStepKind } from "./step.js";

/** What the model lets happen. */
export interface Freedoms {
  readonly failures: boolean;
  readonly cancellation: boolean;
  readonly bodies: "declared" | "any";
  readonly streams: readonly string[];
}

/** A body reads all of its `in`, then publishes to each of its event topics, and then is done. */
function declaredActs(spec: TaskSpec, conduct: Conduct, reads: string[]): Move[] {
  if (conduct.thrown) return [];
  const task = spec.name;
  if (conduct.asked.length === 0 && reads.length > 0)
    return [{ kind: "reads", task, topics: reads }];
  const [topic] = spec.out.size > 0 ? without(eventTopicsOf(spec), conduct.published) : [];
  return [
    topic === undefined ? { kind: "done", task } : { kind: "publishes", task, topics: [topic] },
  ];
}

/** A body reads and publishes in any order or not at all, and may catch what a read throws. */
function anyActs(spec: TaskSpec, { asked, published }: Conduct, reads: string[]): Move[] {
  const task = spec.name;
  const each = (kind: "reads" | "publishes", topics: string[]): Move[] =>
    topics.map((topic) => ({ kind, task, topics: [topic] }));
  const mayPublish = outsOf(spec).filter((topic) => topic !== spec.errorTo);
  return [
    { kind: "done", task },
    ...each("reads", without(reads, asked)),
    ...each("publishes", without(mayPublish, published)),
  ];
}

function movesOf(row: TaskRow, conduct: Conduct, { failures, bodies, streams }: Freedoms): Move[] {
  const { name: task, attempts, links } = row;
  if (row.phase === "backoff") return [{ kind: "retried", task }];
  if (!isRunningUnaborted(row)) return [];
  const { retry, timeout } = links.spec;
  const isFree = conduct.open.length === 0;
  const kinds: TaskStepKind[] = [];
  if (conduct.thrown || (failures && isFree)) {
    kinds.push("failed");
    if (retry.if && attempts <= retry.times) kinds.push("gave-up");
  }
  if (timeout < Infinity) kinds.push("timed-out");
  const actsOf = bodies === "any" ? anyActs : declaredActs;
  const acts = isFree ? actsOf(links.spec, conduct, readsOf(links.spec, streams)) : [];
  return acts.concat(kinds.map((kind) => ({ kind, task })));
}

/** A window that passes before such a task is ready can decide which task gets a slot. */
function maySpendRate(ledger: Ledger, { phase, attempts, links }: TaskRow): boolean {
  const state = STATE_OF[phase];
  const mayRetry = state === "running" && attempts <= links.spec.retry.times;
  return (
    (state === "waiting" || state === "ready" || mayRetry) &&
    links.uses.some((use) => resourceAt(ledger, use.resource).per !== undefined)
  );
}

/** All that can happen next. */
export function movesFrom({ snapshot, conduct }: World, freedoms: Freedoms): Move[] {
  if (snapshot.status !== "active") return [];
  const { ledger } = snapshot.context;
  const tasks = allTasks(ledger);
  // A `when` is asked before anything else can happen.
  const task = tasks.find(({ phase }) => phase === "deciding")?.name;
  if (task !== undefined) return (["wanted", "skipped"] as const).map((kind) => ({ kind, task }));

  const moves = tasks.flatMap((row) => movesOf(row, conduct.get(row.id) ?? FRESH, freedoms));
  for (const { name: topic, heldOpen: held, count } of allTopics(ledger)) {
    if (!held) continue;
    if (count === 0) moves.push({ kind: "fed", topic });
    moves.push({ kind: "closed", topic });
  }
  if (ledger.refills && tasks.some((row) => maySpendRate(ledger, row)))
    moves.push({ kind: "refilled" });
  if (freedoms.cancellation && snapshot.value === "running") moves.push({ kind: "cancelled" });
  return moves;
}
