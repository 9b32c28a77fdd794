import {
  allTasks,
  itemsOf,
  type Ledger,
  oldestFirst,
  piecesOf,
  type Row,
  rowsAt,
  STATE_OF,
  type TaskRow,
} from "../../internal.js";
import type { ModelState } from "./model-state.js";

// Once tasks can run again, the future also depends on what they were given and have returned.

/** A second call counts only while the piece may yet lose one that throws. */
const workOf = (row: TaskRow): unknown[] =>
  piecesOf(row).map((it) => [
    [it.given.results, it.result?.value, !!it.isFinal, !!it.isOutdated, [...(it.keys ?? [])]],
    [
      it.since,
      it.until,
      Math.min(it.calls, STATE_OF[row.phase] === "running" && it.until === Infinity ? 2 : 1),
    ],
  ]);

function taskParts(row: TaskRow): unknown[] {
  const { reruns, unmet, links } = row;
  const outcome = row.outcome?.value;
  const isUnneeded = outcome?.state === "cancelled" && outcome.reason.code === "not-needed";
  const { asked = 0, begun = 0 } = reruns?.refresh ?? {};
  return [
    [outcome?.state === "done" && outcome.result, isUnneeded && outcome.reason.message],
    [!!row.settlement?.isHandled, !!row.demand?.isEager, [...(row.limits?.keys?.value ?? [])]],
    [reruns?.previous?.value, reruns?.lastRun?.value, !!reruns?.hasReadAfter],
    [!!reruns?.showsPrevious, asked > begun],
    links.spec.quorum && [unmet.needs, oldestFirst(unmet.quorum)],
    workOf(row),
  ];
}

export const rerunKeyOfRow = (row: Row): string =>
  JSON.stringify(
    row.kind === "task"
      ? taskParts(row)
      : [
          row.first,
          itemsOf(row.events).map(({ value }) => value.by),
          oldestFirst(row.failedPublishers),
          // A rerun changes their order, which decides the chain that a deadlock names.
          oldestFirst(row.publishers),
        ],
  );

/** A quorum that starts over takes the needs that were done first. */
const quorumOrders = (ledger: Ledger): number[][] =>
  allTasks(ledger)
    .filter(({ links }) => links.spec.quorum)
    .map(({ links }) =>
      rowsAt<TaskRow>(ledger, links.needs)
        .filter(({ phase }) => phase === "done")
        .sort((a, b) => (a.endedAt ?? 0) - (b.endedAt ?? 0))
        .map(({ id }) => id),
    );

export const rerunKeyOfRun = ({ snapshot, commands }: ModelState): string =>
  JSON.stringify([
    commands?.left,
    snapshot.context.ledger.undo?.replacements,
    [...(commands?.results ?? [])].sort(),
    quorumOrders(snapshot.context.ledger),
  ]);
