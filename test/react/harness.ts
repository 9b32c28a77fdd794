import { useResult } from "planchart/react";
import { createElement, Fragment, StrictMode, Suspense, useEffect } from "react";
import { createRoot } from "react-dom/client";
import { ErrorBoundary } from "react-error-boundary";

export { useActorRef, useMachine, useSelector } from "@xstate/react";
export { createPlan, runOf } from "planchart";
export { dehydrate, indexedDbStore, openRun } from "planchart/persist";
export * from "planchart/react";
export { createVirtualClock } from "planchart/testing";
export * as React from "react";
export { reactive, readonly } from "vue";
export { setup } from "xstate";

export const h = createElement;

const markerRoot = createRoot(document.createElement("div"));

function Marker({ reached }) {
  useEffect(reached);
  return null;
}

/**
 * Waits until React has done the work that is due, and the renders that its effects ask for. All
 * roots share one queue. `act` would hide the gaps between a commit and its effects.
 */
export async function settle() {
  for (let round = 0; round < 3; round++) {
    await new Promise((reached) => markerRoot.render(h(Marker, { reached })));
  }
}

export async function until(isMet) {
  do await settle();
  while (!isMet());
}

const mounted = [];

export function unmountAll() {
  for (const root of mounted.splice(0)) root.unmount();
  document.body.replaceChildren();
  return settle();
}

export async function mount(element, { strict = false } = {}) {
  const container = document.body.appendChild(document.createElement("div"));
  const root = createRoot(container);
  mounted.push(root);
  const render = (next) => {
    root.render(h(strict ? StrictMode : Fragment, null, next));
    return settle();
  };
  await render(element);
  return { container, render, unmount: () => render(null), text: () => container.textContent };
}

/** Mounts a component that calls one hook. `renders` has what the hook returned at each render. */
export async function mountHook(useHook, { props = {}, ...options } = {}) {
  const renders = [];
  function Probe(given) {
    renders.push(useHook(given));
    return null;
  }
  const { render, unmount } = await mount(h(Probe, props), options);
  return { renders, now: () => renders.at(-1), render: (next) => render(h(Probe, next)), unmount };
}

/** A body that the test ends by hand, and the calls that it has had. It ends when it is aborted. */
export function createBodies() {
  const calls = [];
  const body = (context) =>
    new Promise((resolve, reject) => {
      const { name, input, signal } = context;
      calls.push({ name, input, signal, resolve, reject, context });
      signal.addEventListener("abort", () => reject(signal.reason));
    });
  const last = (name) => calls.findLast((call) => call.name === name);
  const andSettle = (act) => (name, value) => {
    act(last(name), value);
    return settle();
  };
  return {
    body,
    last,
    /** Each call as "name", "name(input)" or "name aborted". */
    log: () =>
      calls.map(
        ({ name, input, signal }) =>
          name + (input === undefined ? "" : `(${input})`) + (signal.aborted ? " aborted" : ""),
      ),
    end: andSettle((call, value) => call.resolve(value)),
    fail: andSettle((call, error) => call.reject(error)),
    progress: andSettle((call, fraction) => call.context.progress(fraction)),
  };
}

/** An `inspect` observer. It lists the ids of all actors that were created, and of those that started. */
export function createActorLog() {
  const announced = [];
  const started = new Set();
  return {
    inspect({ type, actorRef }) {
      if (type === "@xstate.actor") announced.push(actorRef);
      if (type === "@xstate.snapshot") started.add(actorRef);
    },
    announced: () => announced.map(({ id }) => id).sort(),
    started: () => [...started].map(({ id }) => id).sort(),
  };
}

function Result({ run, name, renders }) {
  const result = useResult(run, name);
  renders?.push(result);
  return String(result);
}

/** Shows a task's result, "wait", or its error on a button that reruns it. */
export function Widget(props) {
  const onReset = () => props.run.task(props.name).rerun();
  const fallbackRender = ({ error, resetErrorBoundary }) =>
    h("button", { type: "button", onClick: resetErrorBoundary }, error.message ?? error);
  return h(
    ErrorBoundary,
    { fallbackRender, onReset },
    h(Suspense, { fallback: "wait" }, h(Result, props)),
  );
}
