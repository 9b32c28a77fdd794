import fc from "fast-check";
import { pick, sometimes } from "./scripts.js";

const MAX_TASKS = 7;
export const FIELDS = ["a", "b", "c"];

const index = fc.nat(MAX_TASKS - 1);
const indexes = fc.array(index, { maxLength: 3 });
const ms = fc.nat(4);
const field = fc.constantFrom(...FIELDS);
const value = fc.nat(2);
const flag = (oneIn) => sometimes(fc.constant(true), oneIn);

const step = fc.oneof(
  fc.record({ do: fc.constant("sleep"), ms }),
  fc.record({ do: fc.constant("input"), field }),
  fc.record({ do: fc.constant("read"), which: index }),
  fc.record({ do: fc.constant("publish") }),
);

const task = fc.record({
  needs: sometimes(indexes, 2),
  quorum: sometimes(fc.integer({ min: 1, max: 2 }), 5),
  after: sometimes(indexes, 5),
  afterTopic: sometimes(index, 8),
  in: sometimes(indexes, 4),
  inTopics: sometimes(indexes, 3),
  out: sometimes(fc.record({ mapped: fc.boolean(), topic: fc.nat(1) }), 3),
  lazy: flag(6),
  optional: flag(4),
  retry: sometimes(fc.record({ times: fc.nat(2), delay: ms }), 5),
  uses: sometimes(fc.record({ r: fc.nat(2), s: fc.nat(1), api: fc.nat(1) }), 3),
  keyField: sometimes(field, 5),
  priority: sometimes(fc.integer({ min: -1, max: 1 })),
  skipsOn: sometimes(fc.record({ field, value }), 6),
  failsOn: sometimes(fc.record({ field, value }), 6),
  child: sometimes(fc.record({ field, ms }), 8),
  steps: fc.array(step, { maxLength: 4 }),
  isConstant: flag(5),
  ignoresAbort: fc.boolean(),
});

const command = fc.record({
  wait: fc.oneof(ms, fc.constantFrom("nothing", "settled")),
  call: fc.constantFrom(
    ...["rerun", "rerun", "rerun", "update", "update", "update", "pause", "resume"],
    ...["break", "cancel", "demand", "add", "pauseRun", "resumeRun"],
  ),
  which: index,
  field,
  value,
});

/** A plan whose results follow from its input alone, and what is done to a live run of it. */
export const liveScripts = fc.record({
  hasPools: fc.boolean(),
  concurrency: sometimes(fc.integer({ min: 1, max: 3 }), 2),
  tasks: fc.array(task, { minLength: 1, maxLength: MAX_TASKS, size: "max" }),
  commands: fc.array(command, { minLength: 1, maxLength: 8, size: "max" }),
});

/**
 * The tasks of a script with their names and links. Links point only backwards, and a task that
 * reads holds no resource, so there is no deadlock whose victim would depend on timing.
 */
export function tasksOf(script) {
  const names = script.tasks.map((_, at) => `t${at}`);
  const topics = script.tasks.map(({ out }) => out && `topic${out.topic}`);

  return script.tasks.map((given, at) => {
    const [earlier, topic] = [names.slice(0, at), topics[at]];
    const complete = topics.filter((it) => it && !topics.slice(at).includes(it));
    const needs = pick(earlier, given.needs);
    const afterTopics = pick(complete, given.afterTopic === undefined ? [] : [given.afterTopic]);
    const reads = [...pick(earlier, given.in), ...pick(complete, given.inTopics)];
    const { lazy, optional, retry, priority } = given;
    const holdsNothing = reads.length > 0 || !!given.child;
    const keyField = holdsNothing ? undefined : given.keyField;
    const key = ({ input }) => String(input[keyField]);
    const links = {
      ...{ needs, lazy, optional, retry, priority, in: reads },
      quorum: given.quorum <= needs.length ? given.quorum : undefined,
      after: [...pick(earlier, given.after), ...afterTopics],
      out: topic && (given.out.mapped ? { events: topic } : [topic]),
      uses: holdsNothing ? undefined : { ...given.uses, ...(keyField && { host: { key } }) },
    };
    const sources = [...needs, ...links.after, ...reads];
    const upstream = earlier.filter((it, i) => sources.includes(it) || sources.includes(topics[i]));
    const fields = [...given.steps, given.skipsOn, given.failsOn, given.child].map(
      (it) => it?.field,
    );
    return {
      ...given,
      name: names[at],
      topic,
      links,
      upstream,
      keyField,
      fields: [...fields, keyField],
    };
  });
}
