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
    "limits/resources",
    "use.amount > freeOf(resourceAt(ledger, use.resource))",
    "false",
  ),
  "ignore concurrency": inRule(
    "attempts/dispatch",
    "ledger.slots < ledger.constants.plan.concurrency",
    "true",
  ),
  "never release a resource": inRule("attempts/attempts", "returnResources(step.ledger, task);"),
  "never release a slot": inRule("attempts/attempts", "returnSlot(step.ledger, task);"),
  "return a rate's units early": inRule(
    "limits/resources",
    "(resourceAt(ledger, use.resource).per ?? 0)",
    "1",
  ),
  "ignore a reservation": inRule("attempts/dispatch", "reserved.claim(task);"),
  "ignore priority": inRule(
    "limits/queue",
    "if (a.priority !== b.priority) return a.priority > b.priority;",
  ),
  "ignore estimates": inRule(
    "limits/queue",
    "a.rank !== b.rank ? a.rank > b.rank : a.task < b.task",
    "a.task < b.task",
  ),
  "inherit no priority": inRule(
    "dependencies/priority",
    "Math.max(row.ownPriority, donated)",
    "row.ownPriority",
  ),
  "ignore pause": inRule("rules", "dispatch(step, true)", "dispatch(step, false)"),

  "start before a dependency": inRule(
    "dependencies/readiness",
    "task.missingNeeds > 0 || task.unmetAfter",
    "task.unmetAfter",
  ),
  "start before an `after`": inRule("dependencies/readiness", "task.unmetAfter > 0 || "),
  "ignore a `when`": inRule("dependencies/readiness", "else if (decision.run)", "else if (true)"),
  "go on after a failure": inRule("attempts/propagate", "step.ledger.mustStop = true;", ";"),

  "skip a cancel": inRule(
    "attempts/stopping",
    "forceOutcome(step, task, outcome);\n  }\n  ledger.stopped",
    ";\n  }\n  ledger.stopped",
  ),
  "skip a task's cancel": inRule(
    "rules",
    'forceOutcome(step, requireTask(step.ledger, name), { state: "cancelled", reason });',
  ),
  "leave a signal unaborted": inFile(
    "src/run/task/attempt.ts",
    "this.#controller?.abort(this.#endReason());",
  ),
  "give no grace": inRule(
    "attempts/attempts",
    "if (step.plan.grace === 0) finishAttempt",
    "finishAttempt",
  ),
  "believe an aborted body": inRule(
    "attempts/attempts",
    "finishAttempt(step, task, task.pendingOutcome.value)",
    'finishAttempt(step, task, ending.state === "done" ? ending : task.pendingOutcome.value)',
  ),
  "skip a cleanup": inRule("attempts/stopping", "failed || ledger.hasStartedTask", "false"),
  "one retry too many": inRule(
    "attempts/attempts",
    "task.attempts <= task.links.spec.retry.times",
    "task.attempts <= task.links.spec.retry.times + 1",
  ),
  "one retry too few": inRule("attempts/attempts", "task.attempts <= task", "task.attempts < task"),
  "skip a backoff": inRule("attempts/attempts", "step.now + delay", "step.now"),
  "leave a backoff's timer": inFile("src/run/task/task-host.ts", "this.#stopBackoff?.();"),

  "drop a topic event": inRule(
    "rules",
    "if (isRunningUnaborted(task)) publishFrom",
    "if (isRunningUnaborted(task) && value !== 2) publishFrom",
  ),
  "drop an event on its way to a stream": inFile(
    "src/run/task/stream.ts",
    "this.#buffer.push(value);",
  ),
  "drop an event on its way to a subscriber": inFile(
    "src/run/host/notifier.ts",
    "this.listeners.post(topicKey(topic), value);",
  ),
  "keep too much history": inRule(
    "topics/topics",
    "topic.count - topic.first > topic.history",
    "false",
  ),
  "do not lend a slot": inRule("topics/reads", "returnSlot(ledger, task);"),
  "do not take a lent slot back": inRule("topics/reads", "takeSlot(step.ledger, task);"),
  "no deadlock detection": inRule(
    "topics/deadlocks",
    "for (const cycle of cyclesIn(stuck)) breakCycle(step, cycle);\n  for (const row of stuckRows(stuck)) step.checkForDeadlock(row);",
  ),

  "add after `close`": inRule(
    "building/add-task",
    "(ledger.closed && origin.by === undefined)",
    "false",
  ),
  "refuse a body's `add` after `close`": inRule(
    "building/add-task",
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
    "src/run/task/attempt.ts",
    "this.#nestedPlan?.cancel(this.#child, this.#endReason());",
  ),
  "count a restart as an attempt": inRule("attempts/restart", "if (wasAtWork) task.attempts--;"),
  "hold a slot through a restart": inRule(
    "attempts/restart",
    "if (wasAtWork) releaseAttempt(step, task);",
  ),
  "say nothing of missed events": inRule(
    "topics/reads",
    "task.missed = new Box({ ...task.missed?.value, [topic]: missed });",
  ),
  "restore no backoff": inRule("saving/restore", "task.retryAt = saved.retryAt;"),
  "restore no rate window": inRule("saving/restore", "  restoreWindows(ledger, save);"),
  "run a done task again": inRule("saving/save", 'task.phase !== "done" && '),
};
