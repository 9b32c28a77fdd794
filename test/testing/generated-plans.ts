import fc from "fast-check";
import { createPlan } from "planchart";
import { CAPACITIES, definitionsOf, RATE, scripts } from "../random/scripts.js";
import { undoAndDeadline } from "./extra-fields.js";

/** Random plans of a few tasks, most of which retry. Each body returns its name. */
export const smallPlans = (size) =>
  fc
    .tuple(scripts, fc.option(fc.nat(1)), fc.nat(255), fc.nat(7))
    .map(([script, keep, extras, retries]) => {
      const wirings = definitionsOf({ ...script, tasks: script.tasks.slice(0, size) });
      const { concurrency, onFailure, grace, order, history } = script;
      const define = (it, at) => ({
        ...it,
        ...undoAndDeadline(it, at, extras),
        ...(retries & (1 << at) ? {} : { retry: 1 }),
        run: ({ name }) => name,
      });
      return {
        ...{ concurrency, onFailure, grace, order, keep: keep ?? undefined },
        resources: { ...CAPACITIES, api: RATE },
        topics: { ext: { external: true, history } },
        tasks: Object.fromEntries(wirings.map((it, at) => [`t${at}`, define(it, at)])),
      };
    })
    .map((definition) => ({ definition, plan: createPlan(definition) }));

/** A report without its times and examples, which differ between states that are one. */
export const textOf = (report) =>
  JSON.stringify(report, (key, it) => {
    if (key === "startedAt" || key === "endedAt") return undefined;
    if (key === "reason") return it?.code;
    return it instanceof Error ? it.message : it;
  });
