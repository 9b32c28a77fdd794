import type { PlanData, Scenario } from "./scenario.js";

/** The fields without which a scenario has no meaning. */
const REQUIRED = new Set(
  "name do task field value added change plan tasks commands stage from to rows".split(" "),
);

/** Each copy of a value that lacks one item or field, or has a smaller number, the largest cut first. */
function* smaller(value: unknown): Generator<unknown> {
  if (typeof value === "number" && value > 1) yield Math.floor(value / 2);
  if (Array.isArray(value)) {
    if (value.some((item) => item.stage)) yield value.filter((item) => !item.stage);
    for (const at of value.keys()) yield value.toSpliced(at, 1);
    for (const [at, item] of value.entries()) {
      if (item.plan) yield value.toSpliced(at, 1, ...item.plan.tasks);
      for (const less of smaller(item)) yield value.with(at, less);
    }
  } else if (typeof value === "object") {
    for (const key of Object.keys(value).filter((key) => !REQUIRED.has(key))) {
      const { [key]: _, ...rest } = value as Record<string, unknown>;
      yield rest;
    }
    for (const [key, part] of Object.entries(value)) {
      for (const less of smaller(part)) yield { ...value, [key]: less };
    }
  }
}

function isWholePlan({ tasks }: PlanData): boolean {
  const names = tasks.map(({ name }) => name);
  const has = (end: "from" | "to", topic?: string) =>
    !topic || tasks.some(({ stage }) => stage?.[end] === topic);
  return (
    tasks.length > 0 &&
    tasks.every(
      ({ needs = [], after = [], stage, plan }) =>
        [...needs, ...after].every((name) => names.includes(name)) &&
        has("to", stage?.from) &&
        has("from", stage?.to) &&
        (!plan || isWholePlan(plan)),
    )
  );
}

const isWhole = ({ plan, commands }: Scenario) =>
  isWholePlan(plan) && commands.every((it) => it.do !== "rival" || it.uses);

/** Cuts a scenario down until no single cut leaves one that still fails. */
export async function shrink(
  scenario: Scenario,
  stillFails: (scenario: Scenario) => Promise<boolean>,
): Promise<Scenario> {
  let best = scenario;
  for (let before: Scenario | undefined; before !== best; ) {
    before = best;
    let cuts = [...smaller(best)] as Scenario[];
    for (let at = 0; at < cuts.length; at++) {
      if (!isWhole(cuts[at]) || !(await stillFails(cuts[at]))) continue;
      best = cuts[at--];
      cuts = [...smaller(best)] as Scenario[];
    }
  }
  return best;
}
