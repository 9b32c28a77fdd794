import { type BodyContext, createPlan, type Plan, type TaskDefinition } from "../../index.js";
import type { Constants, TaskSpec } from "../../internal.js";

/** What takes the place of a plan's own code. */
interface Stubs {
  run(spec: TaskSpec, context: BodyContext): unknown;
  when(task: string): boolean;
  retries(task: string): boolean;
}

function definitionOf(spec: TaskSpec, stubs: Stubs): TaskDefinition {
  const { name, needs, quorum, after, lazy, priority, estimate, timeout, optional, cleanup } = spec;
  const isList =
    spec.errorTo === undefined &&
    [...spec.out].every(([key, topic]) => key === topic && spec.resultTo.includes(topic));
  return {
    ...{ needs, quorum, after, lazy, priority, estimate, timeout, optional, cleanup },
    in: Object.fromEntries(spec.in),
    out: isList ? spec.resultTo : Object.fromEntries(spec.out),
    uses: Object.fromEntries(spec.uses),
    retry: { times: spec.retry.times, delay: spec.retry.delay, if: () => stubs.retries(name) },
    when: spec.when && ((): boolean => stubs.when(name)),
    run: (context) => stubs.run(spec, context),
  };
}

/** The same plan, with other bodies, and other answers to `when` and `retry.if`. */
export function withStubBodies({ plan, declared }: Constants, stubs: Stubs): Plan {
  const { id, concurrency, order, onFailure, grace, maxTasks, open, keep } = plan;
  const resources = [...plan.resources].map(([name, { limit, per }]) => [
    name,
    per === undefined ? limit : { limit, per },
  ]);
  const empty: Plan = createPlan({
    ...{ id, concurrency, order, onFailure, grace, maxTasks, open, keep },
    resources: Object.fromEntries(resources),
    topics: Object.fromEntries(plan.topics),
  });
  return declared.reduce(
    (built: Plan, spec) => built.task(spec.name, definitionOf(spec, stubs)),
    empty,
  );
}
