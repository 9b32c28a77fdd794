/** One way to break a rule: `text`, which must occur once in `file`, becomes `mutant`. */
export interface Mutation {
  file: string;
  text: string;
  mutant: string;
}

const inFile = (file: string, text: string, mutant = ""): Mutation => ({ file, text, mutant });
const inRule = (name: string, text: string, mutant = ""): Mutation =>
  inFile(`machines/plan/${name}.ts`, text, mutant);

/** A mutant must not spin for ever: a test cannot fail while its thread is held. */
export const mutations: Record<string, Mutation> = {
  "ignore a capacity": inRule(
    "resources",
    "use.amount > freeOf(resourceAt(ledger, use.resource))",
    "false",
  ),
  "ignore concurrency": inRule(
    "start-order",
    "ledger.slots < ledger.constants.plan.concurrency",
    "true",
  ),
  "never release a resource": inRule("attempts", "returnResources(step.ledger, task);"),
  "never release a slot": inRule("attempts", "returnSlot(step.ledger, task);"),
  "return a rate's units early": inRule(
    "resources",
    "(resourceAt(ledger, use.resource).per ?? 0)",
    "1",
  ),
  "ignore a reservation": inRule("start-order", "reserved.claim(task);"),
  "ignore priority": inRule(
    "queue",
    "if (a.priority !== b.priority) return a.priority > b.priority;",
  ),
  "ignore estimates": inRule(
    "queue",
    "a.rank !== b.rank ? a.rank > b.rank : a.task < b.task",
    "a.task < b.task",
  ),
  "inherit no priority": inRule("priority", "Math.max(row.ownPriority, pull)", "row.ownPriority"),
  "ignore pause": inRule("rules", "dispatch(step, true)", "dispatch(step, false)"),

  "start before a dependency": inRule(
    "readiness",
    "task.missing > 0 || task.unmetAfter",
    "task.unmetAfter",
  ),
  "start before an `after`": inRule("readiness", "task.unmetAfter > 0 || "),
  "ignore a `when`": inRule("readiness", "else if (decision.run)", "else if (true)"),
  "go on after a failure": inRule("follow-through", "step.ledger.mustStop = true;", ";"),

  "skip a cancel": inRule(
    "stopping",
    "overrule(step, task, outcome);\n  }\n  ledger.stopped",
    ";\n  }\n  ledger.stopped",
  ),
  "skip a task's cancel": inRule(
    "rules",
    'overrule(step, requireTask(step.ledger, name), { state: "cancelled", reason });',
  ),
  "leave a signal unaborted": inFile(
    "src/run/attempt.ts",
    "this.#controller?.abort(this.#whyOver());",
  ),
  "give no grace": inRule("attempts", "if (step.plan.grace === 0) conclude", "conclude"),
  "believe an aborted body": inRule(
    "attempts",
    "conclude(step, task, task.fate.value)",
    'conclude(step, task, ending.state === "done" ? ending : task.fate.value)',
  ),
  "skip a cleanup": inRule("stopping", "failed || ledger.started", "false"),
  "one retry too many": inRule(
    "attempts",
    "task.attempts <= task.links.spec.retry.times",
    "task.attempts <= task.links.spec.retry.times + 1",
  ),
  "one retry too few": inRule("attempts", "task.attempts <= task", "task.attempts < task"),
  "skip a backoff": inRule("attempts", "step.now + delay", "step.now"),
  "leave a backoff's timer": inFile("src/run/task-host.ts", "this.#stopBackoff?.();"),

  "drop a topic event": inRule(
    "rules",
    "if (isHeard(task)) publishFrom",
    "if (isHeard(task) && value !== 2) publishFrom",
  ),
  "drop an event on its way to a stream": inFile("src/run/stream.ts", "this.#buffer.push(value);"),
  "drop an event on its way to a subscriber": inFile(
    "src/run/run-host.ts",
    "this.listeners.post(topicKey(topic), notice);",
  ),
  "keep too much history": inRule("topics", "topic.count - topic.first > topic.history", "false"),
  "do not lend a slot": inRule("reads", "returnSlot(ledger, task);"),
  "do not take a lent slot back": inRule("reads", "takeSlot(step.ledger, task);"),
  "no deadlock detection": inRule(
    "stalls",
    "for (const cycle of cyclesIn(stuck)) breakCycle(step, cycle);\n  for (const row of stuckRows(stuck)) step.suspect(row);",
  ),

  "add after `close`": inRule("growth", "(ledger.closed && origin.by === undefined)", "false"),
  "refuse a body's `add` after `close`": inRule(
    "growth",
    "(ledger.closed && origin.by === undefined)",
    "ledger.closed",
  ),
  "end an open plan early": inRule("plan-machine", "!isAccepting(ledger) && "),
  "leave an actor running on a retry": inFile(
    "machines/task/task-machine.ts",
    'stopChild("body")',
    "effect",
  ),
  "do not cancel a nested plan": inFile(
    "src/run/attempt.ts",
    "this.#nestedPlan?.cancel(this.#child, this.#whyOver());",
  ),
  "restore no backoff": inRule("saving/restore", "task.retryAt = saved.retryAt;"),
  "restore no rate window": inRule("saving/restore", "  restoreWindows(ledger, save);"),
  "run a done task again": inRule("saving/save", 'task.phase !== "done" && '),
};
