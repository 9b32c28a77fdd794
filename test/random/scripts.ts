import fc from "fast-check";

const MOST_TASKS = 8;
export const CAPACITIES = { r: 2, s: 1 };
export const RATE = { limit: 2, per: 7 };

export const sometimes = (arbitrary, oneIn = 4) =>
  fc.oneof({ arbitrary: fc.constant(undefined), weight: oneIn - 1 }, { arbitrary, weight: 1 });
/** The items at some positions of a list, each once. A position past the end wraps round. */
export const pick = (list, picks = []) =>
  list.length === 0 ? [] : [...new Set(picks.map((which) => list[which % list.length]))];

const index = fc.nat(MOST_TASKS - 1);
const indexes = fc.array(index, { maxLength: 3 });
const ms = fc.nat(6);

const act = fc.oneof(
  fc.record({ do: fc.constant("sleep"), ms }),
  fc.record({ do: fc.constantFrom("get", "get", "stream", "publish"), which: index }),
  fc.record({ do: fc.constantFrom("all", "race") }),
  fc.record({ do: fc.constant("add"), which: index, awaited: fc.boolean() }),
);

const task = fc.record({
  needs: sometimes(indexes, 2),
  quorum: sometimes(fc.integer({ min: 1, max: 2 })),
  after: sometimes(indexes),
  afterTopic: sometimes(index, 6),
  in: sometimes(indexes, 2),
  inTopics: sometimes(indexes, 3),
  out: sometimes(fc.record({ form: fc.constantFrom("list", "events", "mapped"), topic: index }), 2),
  lazy: sometimes(fc.constant(true)),
  when: sometimes(fc.constantFrom(true, true, false, "throws"), 8),
  uses: sometimes(fc.record({ r: fc.nat(2), s: fc.nat(1), api: sometimes(fc.nat(2)) }), 2),
  priority: sometimes(fc.integer({ min: -1, max: 2 }), 2),
  estimate: sometimes(ms),
  retry: sometimes(fc.record({ times: fc.nat(2), delay: ms })),
  timeout: sometimes(fc.integer({ min: 1, max: 8 }), 8),
  optional: sometimes(fc.constant(true)),
  cleanup: sometimes(fc.constant(true), 5),
  acts: fc.array(act, { maxLength: 4 }),
  failures: sometimes(fc.nat(3)),
  ignoresAbort: fc.boolean(),
});

const commands = [
  "pause",
  "resume",
  "publish",
  "closeTopic",
  "cancel",
  "add",
  "close",
  "flush",
  "abort",
  "stop",
];
const taskCommands = ["result", "cancel", "resolve", "reject", "setPriority"];
const command = fc.record({
  wait: ms,
  call: fc.constantFrom(...commands, ...taskCommands.map((name) => `task.${name}`)),
  which: index,
});

/** A plan that uses any field, what its bodies do, and what is done to its run from outside. */
export const scripts = fc.record({
  concurrency: sometimes(fc.integer({ min: 1, max: 3 }), 2),
  onFailure: fc.constantFrom("stop", "continue", "continue"),
  order: sometimes(fc.constant("plain"), 8),
  open: sometimes(fc.constant(true)),
  grace: sometimes(fc.constantFrom(0, 2), 5),
  history: sometimes(fc.nat(1)),
  tasks: fc.array(task, { minLength: 1, maxLength: MOST_TASKS, size: "max" }),
  commands: fc.array(command, { maxLength: 4 }),
});

/** The tasks of a script as definitions without bodies. Needs and after point only backwards. */
export function definitionsOf(script) {
  const names = script.tasks.map((_, at) => `t${at}`);
  const topicOf = ({ out }) => out && `topic${out.topic % 3}`;
  const topics = ["ext", ...new Set(script.tasks.map(topicOf).filter(Boolean))];

  return script.tasks.map((given, at) => {
    const later = script.tasks.slice(at).map(topicOf);
    const finished = topics.filter((topic) => !later.includes(topic));
    const needs = pick(names.slice(0, at), given.needs);
    const topic = topicOf(given);
    const outs = { list: [topic], events: { e: topic }, mapped: { result: topic, error: topic } };
    const { lazy, priority, estimate, retry, timeout, optional, cleanup, uses } = given;
    return {
      ...{ lazy, priority, estimate, retry, timeout, optional, cleanup, needs },
      quorum: given.quorum <= needs.length ? given.quorum : undefined,
      after: [
        ...pick(names.slice(0, at), given.after),
        ...pick(finished, given.afterTopic === undefined ? [] : [given.afterTopic]),
      ],
      in: [...pick(names, given.in), ...pick(topics, given.inTopics)],
      out: outs[given.out?.form],
      uses: uses && { ...uses, api: uses.api ?? 0 },
      when:
        given.when === undefined
          ? undefined
          : () => (given.when === "throws" ? JSON.parse("{") : given.when),
    };
  });
}
