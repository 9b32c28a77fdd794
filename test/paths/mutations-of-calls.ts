import { inFile, inRule, type Mutation, noticedBy } from "./mutation.js";

/** Mutations of the rules for calls, pieces of work and nested runs. */
export const mutationsOfCalls: Record<string, Mutation> = {
  ...noticedBy("a timeout, its grace and a backoff", {
    "give no grace": inRule(
      "attempts/attempts",
      "step.plan.grace === 0 && !spec.undo",
      "!spec.undo",
    ),
    "believe an aborted body": inRule(
      "attempts/attempts",
      'isRunningUnaborted(task) && ending.state !== "abandoned" ? ending',
      'ending.state === "done" || (isRunningUnaborted(task) && ending.state !== "abandoned") ? ending',
    ),
    "one retry too many": inRule(
      "attempts/attempts",
      "attemptsUsed(task) <= retry.times",
      "attemptsUsed(task) <= retry.times + 1",
    ),
    "one retry too few": inRule(
      "attempts/attempts",
      "attemptsUsed(task) <= retry",
      "attemptsUsed(task) < retry",
    ),
  }),

  ...noticedBy("a plan as a body, which holds the slot through its grace", {
    "do not cancel a nested plan": inFile(
      "src/run/nesting/nested-call.ts",
      "void run.cancel(reason);",
      ";",
    ),
  }),

  ...noticedBy("a chain that is undone before its cleanup", {
    "undo a task that only threw": inRule(
      "undo/hooks",
      "ending.leftNoWork || threwByItself",
      "ending.leftNoWork",
    ),
    "clean up before the undos": inRule(
      "undo/hooks",
      "isUndo(task) || !mayUndo(ledger)) return",
      "true) return",
    ),
  }),

  ...noticedBy("an undo of an aborted body, which is retried", {
    "undo nothing that was aborted": inRule(
      "undo/hooks",
      "ending.leftNoWork || threwByItself",
      "isAborted || threwByItself",
    ),
    "drop an aborted body's result from its undo": inRule(
      "undo/hooks",
      "isAborted ? withResult(piece, ending.result) : final",
      "isAborted ? {} : final",
    ),
    "drop a late result from its undo": inFile(
      "src/run/task/attempt.ts",
      "this.#endLate(result);",
      "this.#endLate(undefined);",
    ),
  }),

  ...noticedBy("a crash before, in or after the undos", {
    "undo no call that a crash took": inRule(
      "undo/save",
      "calls > 0 || undo)",
      "(calls > 0 && !!task.outcome) || undo)",
    ),
  }),

  ...noticedBy("pieces of work from an update", {
    "undo the oldest piece first": inRule(
      "undo/undo-order",
      ".filter(isToOrder).reverse()",
      ".filter(isToOrder)",
    ),
    "undo only the newest piece": inRule(
      "undo/undo-order",
      ".filter(isToOrder).reverse()",
      ".filter(isToOrder).slice(-1)",
    ),
    "make one piece of work on two inputs": inRule(
      "undo/pieces",
      "if (first.isOutdated && ",
      "if (false && ",
    ),
  }),

  ...noticedBy("pieces of work from a rerun, in order", {
    "undo a rerun that repeats its work twice": inRule(
      "undo/pieces",
      "last && before && repeats(before, last)",
      "false",
    ),
    "make one piece of work with two results": inRule(
      "undo/pieces",
      "areSameValues(first.result.value, second.result.value)",
      "true",
    ),
    "undo a piece before the work that used it": inRule(
      "undo/undo-order",
      "b.time - a.time",
      "a.time - b.time",
    ),
    "give an undo the latest results": inRule(
      "undo/undo",
      "result: result?.value, ...given }",
      "result: result?.value, ...given, results: piecesOf(undoneBy(ledger, row)).at(-1).given.results }",
    ),
  }),

  ...noticedBy("pieces of work under their own keys", {
    "undo a piece under the newest keys": inRule(
      "undo/undo",
      "setKeys(undo, keys);",
      "setKeys(undo, piecesOf(task).at(-1).keys);",
    ),
  }),

  ...noticedBy("a call that threw, and is undone on error", {
    "ignore `undoOnError`": inRule("undo/hooks", " && !ending.mayHaveWorked"),
    "undo each retry apart": inRule(
      "undo/hooks",
      "calls: piece.calls + 1 });\n    return;",
      "calls: piece.calls + 1 });\n    addPiece(step, task, { given: { ...given, results: { again: true } } });\n    return;",
    ),
  }),

  ...noticedBy("a body that ends late, before or after its undo", {
    "do not undo a late end once more": inRule(
      "undo/hooks",
      "    setPieces(task, [...piecesOf(task), again]);\n",
    ),
    "undo what a late end relied on first": inRule(
      "undo/undo",
      "id === undefined ? [] : new Set(waiters)",
      "[]",
    ),
    "say nothing of a body that is still at work": inRule(
      "undo/undo",
      "piece.atWork.length > 0 &&",
      "false &&",
    ),
  }),

  ...noticedBy("a lost call, which uses up no retry", {
    "count a lost call as a retry": inRule(
      "calls/hooks",
      "attempts - (calls?.lost ?? 0)",
      "attempts",
    ),
  }),

  ...noticedBy("a lost worker, whose call is undone", {
    "undo nothing that a lost worker did": inRule("rules", "    addWork(task, result);\n"),
  }),

  ...noticedBy("a nested run whose task is paused, which undoes nothing", {
    "cancel a nested run on a pause": inFile(
      "src/run/nesting/nested-call.ts",
      'next === "paused" || ',
      "",
    ),
    "let a suspended run's bodies work on": inRule(
      "nesting/suspend",
      "if (isRunningUnaborted(task)) abortForPause(step, task);",
      ";",
    ),
    "forget a nested run on a pause": inRule(
      "attempts/attempts",
      'if (outcome.state !== "paused") closeNested',
      "closeNested",
    ),
    "lose a nested run's own pause": inRule(
      "go-on",
      'run.paused ? "paused" : "running"',
      '"running"',
    ),
  }),

  ...noticedBy("a nested run that goes on after a crash", {
    "run a nested plan whole after a crash": inRule(
      "nesting/save",
      "nesting.state = state && new Box(state);",
    ),
    "save a nested run as it began": inRule(
      "nesting/hooks",
      "++nesting.lastId, run }",
      "++nesting.lastId, run: nesting.state?.value.run ?? run }",
    ),
  }),

  ...noticedBy("a nested run that is undone past the outer grace", {
    "bound a nested run's undos by the grace": inFile(
      "src/run/nesting/nested-call.ts",
      " || mayUndo(ledger)",
    ),
    "lose a nested run's undo error": inFile(
      "src/run/nesting/nested-call.ts",
      "return undoError ? { undoError } : {};",
      "return {};",
    ),
  }),
};
