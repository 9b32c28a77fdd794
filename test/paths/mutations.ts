import { inFile, inRule, type Mutation, noticedBy } from "./mutation.js";
import { mutationsOfCalls } from "./mutations-of-calls.js";
import { mutationsOfRefreshes } from "./mutations-of-refreshes.js";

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
  "never release a resource": inRule("limits/hooks", "returnResources(step.ledger, task);"),
  "never release a slot": inRule("limits/hooks", "else step.ledger.slots--;"),
  "return a rate's units early": inRule(
    "limits/resources",
    "resourceAt(ledger, use.resource).per ?? 0",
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
    "Math.max(ownPriorityOf(row), donated)",
    "ownPriorityOf(row)",
  ),
  "ignore pause": inRule("rules", "dispatch(step, true)", "dispatch(step, false)"),

  "start before a dependency": inRule(
    "dependencies/readiness",
    "task.unmet.needs > 0 || task.unmet.after",
    "task.unmet.after",
  ),
  "start before an `after`": inRule("dependencies/readiness", "task.unmet.after > 0 || "),
  "ignore a `when`": inRule("dependencies/readiness", "else if (decision.run)", "else if (true)"),
  "go on after a failure": inRule("ending/hooks", "ending.mustStop = true;"),

  "skip a cancel": inRule(
    "ending/stop",
    "forceOutcome(step, task, outcome);\n  }\n  ending.stopped",
    ";\n  }\n  ending.stopped",
  ),
  "skip a task's cancel": inRule(
    "rules",
    'forceOutcome(step, requireTask(step.ledger, name), { state: "cancelled", reason });',
  ),
  "leave a signal unaborted": inFile(
    "src/run/task/attempt.ts",
    "if (this.#controller) abortWith(this.#controller, this.#endReason());",
  ),
  "skip a cleanup": inRule("ending/stop", "failed || ledger.hasStartedTask", "false"),
  "skip a backoff": inRule("dependencies/readiness", "step.now + delay", "step.now"),
  "leave a backoff's timer": inFile("src/run/task/task-host.ts", "this.#backoff?.stop();"),

  "drop a topic event": inRule(
    "rules",
    "if (isRunningUnaborted(task)) publishFrom",
    "if (isRunningUnaborted(task) && value !== 2) publishFrom",
  ),
  "drop an event on its way to a stream": inFile(
    "src/run/topics/stream.ts",
    "this.#buffer.push(value);",
  ),
  "drop an event on its way to a subscriber": inFile(
    "src/run/host/notifier.ts",
    "this.listeners.post(topicKey(topic), value);",
  ),
  ...noticedBy("a stream that starts after an event has left the history", {
    "keep too much history": inRule(
      "topics/topics",
      "dropEventsBefore(topic, topic.count - topic.history);",
    ),
  }),
  "do not lend a slot": inRule(
    "limits/resources",
    "if (!limits.hasLentSlot) ledger.slots--;\n  limits.hasLentSlot = true;",
  ),
  "do not take a lent slot back": inRule("topics/reads", "takeSlotBack(step.ledger, task);"),
  "no deadlock detection": inRule(
    "topics/deadlocks",
    "for (const cycle of cyclesIn(stuck)) breakCycle(step, cycle);\n  for (const row of stuckRows(stuck)) checkForDeadlock(step, row);",
  ),

  "add after `close`": inRule(
    "building/add-task",
    "(ledger.ending?.closed && origin.by === undefined)",
    "false",
  ),
  "refuse a body's `add` after `close`": inRule(
    "building/add-task",
    "(ledger.ending?.closed && origin.by === undefined)",
    "ledger.ending?.closed",
  ),
  "end an open plan early": inRule("plan-machine", "!isAccepting(ledger) &&"),
  "leave an actor running on a retry": inFile(
    "machines/task/task-machine.ts",
    'stopChild("body")',
    "effect",
  ),
  "count a restart as an attempt": inRule("attempts/restart", "task.attempts--;"),
  "hold a slot through a restart": inRule(
    "attempts/restart",
    "if (wasAtWork) releaseAttempt(step, task);",
  ),
  ...noticedBy("a stream that starts after an event has left the history", {
    "say nothing of missed events": inRule("topics/reads", "countMissed(task, topic, missed);"),
  }),
  ...noticedBy("a rerun whose result may change", {
    "rerun no dependents": inRule(
      "reruns/affected",
      'include(rowsAt<TaskRow>(ledger, namersOf(source)), "dependency", isKept);',
    ),
  }),
  "reuse a result whose needs changed": inRule(
    "reruns/hooks",
    "isUnchanged && lastRun.events &&",
    "lastRun.events &&",
  ),
  "reuse no result": inRule("reruns/hooks", "isUnchanged && lastRun.events &&", "false &&"),
  ...noticedBy("a rerun of a publisher", {
    "keep a rerun publisher's events": inRule(
      "topics/retract",
      "record(topic, kept);",
      "record(topic, events);",
    ),
  }),
  "count a failure that was rerun": inRule(
    "reruns/rerun",
    'if (outcome.state === "failed") withdrawFailure(ledger, task);',
  ),
  "keep no previous result": inRule(
    "reruns/rerun",
    "editReruns(task).previous = new Box(outcome.result);",
    ";",
  ),
  ...noticedBy("a failure that a live run outlasts", {
    "keep a checkpoint through a rerun": inRule(
      "reruns/rerun",
      "if (!goingOn.has(task)) dropCommit(task);",
    ),
  }),
  ...noticedBy("a failure that a live run outlasts", {
    "clear a failure's checkpoint": inRule(
      "reruns/affected",
      ' || (cause === "asked" && phase === "failed")',
    ),
  }),
  "stop a live run on a failure": inRule("ending/hooks", "plan.live || "),
  "rerun all on an update": inFile(
    "src/run/reruns/input-reads.ts",
    "!this.#isLive && changed.length > 0",
    "true",
  ),
  "count a task's pause as an attempt": inRule("attempts/attempts", "task.attempts--;"),
  "start a paused task": inRule("attempts/pause", "task.paused = true;"),
  "abort bodies that may finish": inRule(
    "ending/stop",
    "!ending.letsBodiesFinish || !isRunningUnaborted(task)",
    "true",
  ),
  "ignore a second cancel": inRule("rules", "if (event.abort !== false) abortRemaining(step);"),
  "retry in a run that has stopped": inRule(
    "attempts/attempts",
    " && (cleanup || !hasStopped(ledger))",
  ),
  "undo in any order": inRule(
    "undo/undo-order",
    "order.set(row, [...later])",
    "order.set(row, [])",
  ),
  "undo without its resources": inRule("undo/undo", "resolveUses(ledger, spec))", "[])"),
  "lose a pause in a crash": inFile(
    "src/run/plan/persisted.ts",
    'restored.paused ? "paused" : "running"',
    '"running"',
  ),
  "ignore a deadline in a backoff": inRule(
    "attempts/attempts",
    "else if (task.startedAt !== undefined) forceOutcome",
    "else if (false) forceOutcome",
  ),
  "lose a deadline in a crash": inRule(
    "saving/restore",
    "for (const task of tasks) watchDeadline(step, task);",
  ),
  "give every task a key of its own": inRule(
    "limits/keys",
    "keyedResource(ledger, name, key);",
    "keyedResource(ledger, name, task.name);",
  ),
  "give all tasks one key": inRule(
    "limits/keys",
    "keyedResource(ledger, name, key);",
    'keyedResource(ledger, name, "");',
  ),
  "give nothing back to a pool": inFile(
    "src/run/pool/pool-client.ts",
    "if (bucket.holders.delete(holder)) giveBack(bucket, amount);",
  ),
  "never wait for room in a buffer": inRule(
    "topics/buffer",
    "if (reader) waitFor",
    "if (false) waitFor",
  ),
  "keep waiting for room that a read has made": inRule(
    "topics/buffer",
    "  releasePublishers(step, task);",
  ),
  ...noticedBy("a buffer that fills before its reader starts", {
    "trim a buffer's unread events": inRule(
      "topics/cursors",
      "wanted.reduce((a, b) => Math.min(a, b), newest)",
      "newest",
    ),
  }),
  "restore no backoff": inRule(
    "saving/restore-task",
    "if (retryAt !== undefined) task.backoff = { until: retryAt };",
  ),
  "restore no rate window": inRule("saving/restore", "  restoreWindows(step, save);"),
  "run a done task again": inRule("saving/save", 'finalOutcomeOf(task)?.state !== "done" &&'),
  ...mutationsOfCalls,
  ...mutationsOfRefreshes,
};
