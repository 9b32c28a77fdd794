import fc from "fast-check";
import { pick, sometimes } from "./scripts.js";

const MAX_TASKS = 6;

const indexes = fc.array(fc.nat(MAX_TASKS - 1), { maxLength: 3 });
const ms = fc.nat(4);
const flag = (oneIn) => sometimes(fc.constant(true), oneIn);

const task = fc.record({
  needs: indexes,
  quorum: sometimes(fc.constant(1), 6),
  after: sometimes(indexes),
  in: sometimes(indexes, 5),
  lazy: flag(8),
  optional: flag(6),
  isSkipped: flag(12),
  kind: fc.constantFrom("undoable", "undoable", "undoable", "undoable", "plain", "cleanup"),
  retry: sometimes(fc.record({ times: fc.nat(2), delay: ms })),
  timeout: sometimes(fc.integer({ min: 1, max: 4 }), 8),
  deadline: sometimes(fc.integer({ min: 1, max: 12 }), 10),
  usesResource: flag(3),
  addsChild: flag(8),
  ms,
  undoMs: ms,
  failures: sometimes(fc.integer({ min: 1, max: 3 }), 5),
  undoFailures: sometimes(fc.integer({ min: 1, max: 3 }), 6),
  ignoresAbort: fc.boolean(),
});

const command = fc.record({
  wait: fc.nat(10),
  call: fc.constantFrom("cancel", "finish", "task.cancel", "task.pause"),
  which: fc.nat(MAX_TASKS - 1),
});

/** A plan with undos, what is done to its first process, and how its store and its crashes behave. */
export const crashScripts = fc.record({
  concurrency: sometimes(fc.integer({ min: 1, max: 3 }), 2),
  onFailure: fc.constantFrom("stop", "finish", "continue"),
  tasks: fc.array(task, { minLength: 1, maxLength: MAX_TASKS, size: "max" }),
  commands: fc.array(command, { maxLength: 2 }),
  storeMs: fc.nat(3),
  downtime: fc.nat(5),
  /** How much of a torn record is written, in hundredths. */
  tornShare: fc.integer({ min: 1, max: 99 }),
  /** Picks the moment at which a resumed process crashes in its turn. */
  secondCrash: fc.nat(20),
});

/** The tasks of a script with their names and links, which point only backwards. */
export function tasksOf(script) {
  const tasks = [];
  for (const [at, given] of script.tasks.entries()) {
    const isCleanup = given.kind === "cleanup";
    const earlier = tasks.filter(({ kind }) => kind !== "cleanup").map(({ name }) => name);
    const needs = isCleanup ? [] : pick(earlier, given.needs);
    const after = pick(earlier, isCleanup ? given.needs : given.after);
    const reads = isCleanup ? [] : pick(earlier, given.in);
    const addsChild = given.addsChild && !isCleanup;
    const { lazy, optional, retry, timeout, deadline } = given;
    const links = {
      ...{ needs, after, in: reads, lazy, optional, retry, timeout, deadline, cleanup: isCleanup },
      quorum: needs.length > 1 ? given.quorum : undefined,
      uses: given.usesResource && reads.length === 0 && !addsChild ? { r: 1 } : undefined,
      when: given.isSkipped && (() => false),
    };
    const direct = tasks.filter(({ name }) => [...needs, ...after, ...reads].includes(name));
    const upstream = new Set(direct.flatMap((it) => [it.name, ...it.upstream]));
    tasks.push({ ...given, name: `t${at}`, addsChild, links, upstream });
  }
  return tasks;
}

/** The task that a body adds and awaits. */
export const childOf = ({ name, ms, undoMs }) => ({
  ...{ name: `${name}/child`, kind: "undoable", ms, undoMs },
  links: { needs: [], after: [], in: [] },
  upstream: new Set(),
});
