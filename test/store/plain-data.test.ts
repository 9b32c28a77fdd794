import { runInNewContext } from "node:vm";
import { configureStore, createSlice, findNonSerializableValue } from "@reduxjs/toolkit";
import { createPlan, runOf } from "planchart";
import { createRunStore } from "planchart/store";
import { describe, expect, test } from "vitest";
import { computed, reactive, ref } from "vue";

async function snapshotAfterThrow(thrown) {
  const run = createPlan()
    .task("a", () => Promise.reject(thrown))
    .task("b", { needs: "a", run: () => 1 })
    .task("c", ({ signal }) => new Promise((end) => signal.addEventListener("abort", end)))
    .start();
  await run.done;
  return createRunStore(run).getSnapshot();
}

function httpError() {
  const error = new Error("Not found", { cause: new TypeError("inner") });
  const response = { status: 404, headers: ["a"], body: new Blob(), retry() {}, error };
  return Object.defineProperty(Object.assign(error, { code: "E404", response }), "socket", {
    enumerable: true,
    get: () => JSON.parse("{"),
  });
}

describe("errors", () => {
  test.each([
    ["a string", "broken", { message: "broken" }],
    ["undefined", undefined, { message: "undefined" }],
    ["a bigint", 1n, { message: "1n" }],
    ["a record", { status: 500 }, { message: "an object", status: 500 }],
    ["a response", new Response(), { message: "an object" }],
    [
      "an error from another realm",
      runInNewContext("new TypeError('far')"),
      { name: "TypeError", message: "far" },
    ],
    [
      "a DOMException",
      new DOMException("late", "TimeoutError"),
      { name: "TimeoutError", message: "late", code: 23 },
    ],
    [
      "an AggregateError",
      new AggregateError([new Error("one")], "all"),
      { name: "AggregateError", message: "all", errors: [{ name: "Error", message: "one" }] },
    ],
    [
      "an error with live fields and a cycle",
      httpError(),
      {
        message: "Not found",
        code: "E404",
        cause: { name: "TypeError", message: "inner" },
        response: { status: 404, headers: ["a"] },
      },
    ],
  ])("%s becomes plain data, also as the cause of a cancellation", async (_, thrown, expected) => {
    const snapshot = await snapshotAfterThrow(thrown);
    expect(snapshot.errors.a).toStrictEqual({ name: "Error", ...expected });
    expect(snapshot.tasks.a.error).toBe(snapshot.errors.a);
    expect(findNonSerializableValue(snapshot)).toBe(false);
    expect(JSON.parse(JSON.stringify(snapshot))).toEqual(snapshot);
  });
});

// Both of its checks are on, and a warning of either fails the test.
test.each([
  ["returns the snapshot", (_, { payload }) => payload],
  ["assigns the snapshot", (state, { payload }) => void Object.assign(state, { run: payload })],
  ["assigns its fields", (state, { payload }) => void Object.assign(state, payload)],
])("a Redux Toolkit reducer that %s freezes none of the run's values", async (_, changed) => {
  const list = { items: [] };
  const error = Object.assign(new Error("broken"), { details: { tries: 1 } });
  const run = createPlan({ live: true })
    .task("list", () => list)
    .task("fill", { needs: "list", run: async ({ results }) => results.list.items.push(1) })
    .task("bad", () => Promise.reject(error))
    .start();
  const { subscribe, getSnapshot } = createRunStore(run);
  const { reducer, actions } = createSlice({
    name: "run",
    initialState: {},
    reducers: { changed },
  });
  const store = configureStore({ reducer });
  subscribe(() => store.dispatch(actions.changed(getSnapshot())));
  await run.settled();
  run.task("fill").rerun();
  await run.settled();

  const state = store.getState().run ?? store.getState();
  expect(state.results).toEqual({ list: { items: [1, 1] }, fill: 2 });
  expect(state.results.list).toBe(list);
  expect([list, list.items, error, error.details].filter(Object.isFrozen)).toEqual([]);
  const { progress, names, tasks, results, errors } = state;
  const parts = [progress, names, tasks, tasks.bad, results, errors, errors.bad.details];
  expect(parts.filter((part) => !Object.isFrozen(part))).toEqual([]);
});

test("a run, its actor and its store may be kept in Vue's reactive state", async () => {
  const user = { name: "Ada" };
  const state = reactive({ plan: createPlan({ live: true }).task("user", async () => user) });
  state.run = state.plan.start();
  state.store = createRunStore(runOf(state.run.actor));
  const snapshot = ref(state.store.getSnapshot());
  state.store.subscribe(() => {
    snapshot.value = state.store.getSnapshot();
  });
  const shown = computed(() => snapshot.value.results.user);
  expect(shown.value).toBeUndefined();
  await state.run.settled();
  expect(shown.value).toBe(user);
});
