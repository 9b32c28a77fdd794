import { useMachine } from "@xstate/react";
import { createPlan } from "planchart";
import { usePlan, useProgress, useResult, useTask, useTaskNames, useTopic } from "planchart/react";
import { createElement, lazy, memo, StrictMode, Suspense } from "react";

export { runOf } from "planchart";
export * as hooks from "planchart/react";
export { createElement, version } from "react";
export { hydrateRoot } from "react-dom/client";
export * from "react-dom/server";

export const calls = [];
export const inspected = [];
export const plan = createPlan().task("a", ({ name }) => calls.push(name));

export function Page() {
  const { run, status } = usePlan(plan, { inspect: (event) => inspected.push(event) });
  const parts = [status, useTask(run, "a")?.state, useTopic(run, "a"), useProgress(run).total];
  return createElement("p", null, parts.map(String).join(" "));
}

export const MachinePage = () => useMachine(plan.machine)[0].value;

const logged = (body) => (context) => calls.push(context.name) && body(context);

export const shop = createPlan()
  .task(
    "user",
    logged(async () => "Ada"),
  )
  .task("orders", {
    needs: "user",
    run: logged(async ({ input }) => `orders of ${input.account}`),
  });

function Part({ run, name }) {
  const parts = [useResult(run, name), useTask(run, name)?.state, useProgress(run).done];
  return createElement("p", null, parts.join(" "));
}

/** In a page, the code of this part arrives only when `loadLate` is called. */
export let loadLate;
const LatePart = lazy(
  () =>
    new Promise((resolve) => {
      loadLate = () => resolve({ default: Part });
    }),
);

export function Parts({ run, isLate }) {
  return ["user", "orders"].map((name) =>
    createElement(
      Suspense,
      { key: name, fallback: createElement("p", null, "loading") },
      createElement(isLate && name === "user" ? LatePart : Part, { run, name }),
    ),
  );
}

/** A parent's render does not reach these, so React may hydrate them in its own time. */
const MemoisedParts = memo(Parts);

function Owner({ isLate, isMemoised = true, ...options }) {
  const { run, status, start } = usePlan(shop, { inspect: (it) => inspected.push(it), ...options });
  const heading = `${status}: ${useTaskNames(run)}`;
  return [
    createElement("button", { key: 1, type: "button", onClick: start }, heading),
    createElement(isMemoised ? MemoisedParts : Parts, { key: 2, run, isLate }),
  ];
}

export const Shop = (props) => createElement(StrictMode, null, createElement(Owner, props));
