import { inRule, type Mutation, noticedBy } from "./mutation.js";

export const mutationsOfRefreshes: Record<string, Mutation> = {
  ...noticedBy("a retry of a task whose need failed", {
    "retry no failed need": inRule("reruns/retry", "roots.add(source);", ";"),
    "retry from no checkpoint": inRule("reruns/affected", 'cause === "retry" || '),
  }),
  ...noticedBy("a refresh whose result may change", {
    "take an equal refresh for news": inRule(
      "reruns/refresh",
      "!isSameInOrder(outcome.result, present.result)",
      "true",
    ),
    "lose the error of a refresh": inRule("reruns/refresh", "  adoptCalls(task, row);"),
    "blank the dependents of a refresh": inRule(
      "reruns/refresh",
      'rerun(step, [task], "refresh", true)',
      'rerun(step, [task], "refresh", false)',
    ),
    "resolve a refresh before its dependents": inRule(
      "reruns/refresh",
      "new Box(tasks.map(({ id }) => id))",
      "undefined",
    ),
  }),
  ...noticedBy("two refreshes of a task that may fail", {
    "refresh no failed task": inRule("reruns/refresh", "isWanted && hasFailed", "false"),
  }),
  ...noticedBy("an added task that is removed, and added again", {
    "count a removed failure": inRule("retention/remove", "withdrawFailure(step.ledger, task);"),
  }),
  ...noticedBy("a removal of a task whose undo may be due", {
    "remove work that may need undoing": inRule(
      "retention/remove",
      "task.undo?.pieces?.value.length",
      "false",
    ),
  }),
  ...noticedBy("a removal of a task that another needs", {
    "remove a task that is needed": inRule("retention/remove", "plan.live || !it.outcome", "false"),
  }),
};
