import { rowNamed } from "../../../machines/plan/state/ledger.js";
import { isRunningUnaborted, isSettled, STATE_OF } from "../../../machines/plan/state/rows.js";
import { nextTimer } from "./model-timers.js";
import { returns, throws } from "./scenario.js";

function endingsOf(task, { ends = [returns(), throws] }) {
  return ends.map(({ state, value = task }) =>
    state === "done" ? { task, state, result: value } : { task, state, error: `${task} broke` },
  );
}

/** Every way to pick one item from each list. */
const combinations = (lists) =>
  lists.reduce((picks, list) => picks.flatMap((pick) => list.map((it) => [...pick, it])), [[]]);

/** All that can happen next in a world: a command, a body's act or ending, or a timer. */
export function movesFrom(scenario, world) {
  const { status, context } = world.snapshot;
  if (status !== "active") return [];
  const row = (name) => rowNamed(context.ledger, name);

  const commands = (scenario.commands ?? [])
    .filter(({ type, name, task, topic, value }) => {
      if (type === "publish") return row(topic).heldOpen && !world.published.includes(value);
      if (type === "reload") return !world.hasReloaded;
      if (type === "add") return !row(task);
      return name === undefined || (row(name) && !isSettled(row(name)));
    })
    .map((command) => ({ type: "command", command }));
  if (!context.ledger.hasDispatched) return [{ type: "begin" }, ...commands];

  const running = Object.entries(scenario.tasks).filter(
    ([task]) => STATE_OF[row(task)?.phase] === "running",
  );
  const acts = running.flatMap(([task, { does = [] }]) => {
    const act = does[world.tasks[task].acts];
    return act && isRunningUnaborted(row(task)) ? [{ type: "act", task, ...act }] : [];
  });
  const endings = running.map(([task, definition]) => endingsOf(task, definition));
  const alone = endings.flat().map((ending) => [ending]);
  const together = running.length > 1 ? combinations(endings) : [];
  const ms = nextTimer(world) - world.now;
  return [
    ...acts,
    ...[...alone, ...together].map((batch) => ({ type: "end", endings: batch })),
    ...(ms < Infinity ? [{ type: "wait", ms }] : []),
    ...commands,
  ];
}
