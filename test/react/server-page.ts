import { useMachine } from "@xstate/react";
import { createPlan } from "planchart";
import { usePlan, useProgress, useTask, useTopic } from "planchart/react";
import { createElement } from "react";

export * as hooks from "planchart/react";
export { createElement, version } from "react";
export { hydrateRoot } from "react-dom/client";
export { renderToString } from "react-dom/server";

export const calls = [];
export const inspected = [];
export const plan = createPlan().task("a", ({ name }) => calls.push(name));

export function Page() {
  const { run, status } = usePlan(plan, { inspect: (event) => inspected.push(event) });
  const parts = [status, useTask(run, "a")?.state, useTopic(run, "a"), useProgress(run).total];
  return createElement("p", null, parts.map(String).join(" "));
}

export const MachinePage = () => useMachine(plan.machine)[0].value;
