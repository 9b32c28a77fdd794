import { allTasks, rowNamed } from "../../../machines/plan/state/ledger.js";
import { isRunningUnaborted, isSettled, STATE_OF } from "../../../machines/plan/state/rows.js";
import { nextTimer } from "./model-timers.js";
import { entryOf, isMadeOnce, returns, throws } from "./scenario.js";

function endingsOf(task, { ends = [returns(), throws] }) {
  return ends.map(({ state, value = entryOf(task) }) =>
    state === "done"
      ? { task, state, result: value }
      : { task, state, error: `${entryOf(task)} broke` },
  );
}

/** Every way to pick one item from each list. */
const combinations = (lists) =>
  lists.reduce((picks, list) => picks.flatMap((pick) => list.map((it) => [...pick, it])), [[]]);

/** All that can happen next in a state: a command, a body's action or ending, or a timer. */
export function possibleEvents(scenario, state) {
  const { status, context } = state.snapshot;
  if (status !== "active") return [];
  const row = (name) => rowNamed(context.ledger, name);

  const commands = (scenario.commands ?? [])
    .filter((command) => {
      const { type, name, task, topic } = command;
      if (isMadeOnce(command) && state.usedCommands.includes(JSON.stringify(command))) return false;
      // The outer plan has no nested run before its first turn, and tells a suspended one nothing.
      if (scenario.isNested && (!context.ledger.hasDispatched || state.suspended)) return false;
      if (type === "suspend") return state.snapshot.value !== "stopping";
      if (type === "publish") return row(topic).heldOpen;
      if (type === "add") return !row(task);
      if (command.isSecond && !state.usedCommands.includes(JSON.stringify({ type, name })))
        return false;
      if (/^task\.(rerun|retry|refresh|remove)$/.test(type)) return !!row(name);
      return name === undefined || (row(name) && !isSettled(row(name)));
    })
    .map((command) => ({ type: "command", command }));
  if (!context.ledger.hasDispatched) return [{ type: "begin" }, ...commands];

  const running = allTasks(context.ledger)
    .filter(({ phase }) => STATE_OF[phase] === "running")
    .map(({ name }) => [name, scenario.tasks[entryOf(name)]]);
  const actions = running.flatMap(([task, { does = [] }]) => {
    const action = does[state.tasks[task].actionCount];
    return action && isRunningUnaborted(row(task)) ? [{ type: "action", task, ...action }] : [];
  });
  const endings = running.map(([task, definition]) => endingsOf(task, definition));
  const alone = endings.flat().map((ending) => [ending]);
  const together = running.length > 1 ? combinations(endings) : [];
  const ms = nextTimer(state) - state.now;
  const late = new Set(scenario.hasNoLateEnds ? [] : state.abandoned.map(({ task }) => task));
  return [
    ...actions,
    ...[...alone, ...together].map((batch) => ({ type: "end", endings: batch })),
    ...(ms < Infinity ? [{ type: "wait", ms }] : []),
    ...[...late].map((task) => ({ type: "return late", task })),
    ...commands,
  ];
}
