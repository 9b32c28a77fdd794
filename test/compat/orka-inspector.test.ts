import { runOf } from "planchart";
import orka from "planchart/compat/orka";
import { afterEach, describe, expect, test, vi } from "vitest";
import { idle, loadingFrom, relays, sets, startPlan, waitImmediates } from "./orka-support.js";

afterEach(() => {
  orka.inspect = undefined;
  vi.useRealTimers();
});

function recordStates() {
  const states = {};
  const seen = { states, actor: undefined };
  const inspect = ({ type, snapshot, actorRef }) => {
    if (type !== "@xstate.snapshot") return;
    const { name } = snapshot.context ?? {};
    const { value } = snapshot;
    if (name) states[name] = typeof value === "string" ? value : Object.keys(value)[0];
    else if (value === "running") seen.actor = actorRef;
  };
  return Object.assign(seen, { inspect });
}

describe("the inspector", () => {
  test("sees each task by its name, running until it first publishes", async () => {
    const seen = recordStates();
    const plan = { A: {}, B: {}, C: "T", D: { "@after": "C" }, E: { "@after": "U" } };
    const tasks = { A: sets(1), B: sets(new Error("b")), C: relays("T"), D: idle, E: idle };
    const control = orka.create(plan, { ...loadingFrom(tasks), inspect: seen.inspect }).start();
    const settled = { A: "done", B: "failed" };
    expect(seen.states).toEqual({ ...settled, C: "running", D: "waiting", E: "waiting" });
    control.set("T", 1);
    await waitImmediates();
    expect(seen.states).toEqual({ ...settled, C: "done", D: "running", E: "waiting" });
    // The stop is still to be delivered by `setImmediate`, but no grace is left to wait for.
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    control.stop("stop");
    expect(seen.states).toEqual({ ...settled, C: "done", D: "cancelled", E: "cancelled" });
    expect(runOf(seen.actor).status).toBe("cancelled");
    expect(vi.getTimerCount()).toBe(0);
  });

  test("may be set on the constructor, and the option comes first", () => {
    const [fallback, own] = [recordStates(), recordStates()];
    orka.inspect = fallback.inspect;
    startPlan(["A"], { A: idle });
    orka.create().run("B", idle);
    orka.start(["C"], loadingFrom({ C: idle })).stop({});
    orka.start(["D"], { ...loadingFrom({ D: idle }), inspect: own.inspect });
    expect(fallback.states).toEqual({ A: "running", B: "running", C: "done" });
    expect(own.states).toEqual({ D: "running" });
  });
});
