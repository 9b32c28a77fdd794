import type { Run, RunTypes, SavedRun } from "../index.js";
import { checksumOf, type Expectation, Fields, hasMethods, ledgerOf } from "../internal.js";

type SavedTask = SavedRun["tasks"][number];

const RUN: Expectation<object> = ["a run", (it) => hasMethods(it, "save", "report")];

/** What an update needs to know of a done task, so as to rerun no more and no less than it must. */
const FOR_UPDATES = ["inputReads", "readByAdder", "inputsVersion", "adderVersion", "shared"];

const NOT_DONE = { code: "cancelled", message: "it was not done on the server" };

/** Fields are picked and not removed, so that whatever a save gains stays on the server. */
function pick<Whole extends object>(whole: Whole, keys: readonly string[]): Whole {
  const kept = ([key, value]: [string, unknown]): boolean =>
    keys.includes(key) && value !== undefined;
  return Object.fromEntries(Object.entries(whole).filter(kept)) as Whole;
}

/** Each task that is not done is left to the page, unless the page could not get its definition. */
function publicTasks(tasks: readonly SavedTask[], canLoad: (name: string) => boolean): SavedTask[] {
  const toRun = new Set<string | undefined>();
  return tasks.map((task) => {
    const { name, state, added, dropped } = task;
    const known = pick(task, ["name", "edges", "state", "added", "demanded", "priority"]);
    if (state === "forgotten") return known;
    if (state === "done")
      return { ...known, ...pick(task, ["outcome", "attempts", "startedAt", "endedAt"]) };
    const wasDropped = !!dropped && dropped.code !== "dependency-failed";
    if (added && !toRun.has(added.by) && (wasDropped || !canLoad(name)))
      return { ...known, state: "cancelled", outcome: { value: { ...NOT_DONE } } };
    toRun.add(name);
    return { ...known, state: "todo" };
  });
}

/**
 * A save for a visitor's page, to give to `usePlan` as `hydrate`. It has the input, and what the done
 * tasks returned and published. It has no error, checkpoint or stack, and the page runs the other tasks.
 * That of a live run also says which fields of the input each task has read.
 *
 * @example
 * const run = plan.start({ input, live: true });
 * await run.settled();
 * const save = dehydrate(run);
 */
export function dehydrate<Types extends RunTypes>(run: Run<Types>): SavedRun {
  new Fields("dehydrate").required("run", run, RUN);
  const whole = run.save();
  const { load } = ledgerOf(run).constants.plan;
  const tasks = publicTasks(whole.tasks, (name) => load?.(name) !== undefined);
  const done = new Set<string | undefined>(
    tasks.filter(({ state }) => state === "done").map(({ name }) => name),
  );
  const topics = whole.topics.map((topic) => ({
    ...topic,
    events: topic.events.filter(
      ({ by, error }) => !error && (by === undefined ? topic.external : done.has(by)),
    ),
  }));
  const details = (whole.state?.tasks ?? [])
    .filter(({ name }) => done.has(name))
    .map((task) => pick(task, ["name", ...FOR_UPDATES]))
    .filter((task) => Object.keys(task).length > 1);
  const save = {
    ...pick(whole, ["format", "plan", "input", "closed", "lastNumber"]),
    tasks,
    topics,
    windows: [],
    ...(details.length > 0 && { state: { format: 2 as const, tasks: details, topics: [] } }),
  };
  return { ...save, checksum: checksumOf(save) };
}
