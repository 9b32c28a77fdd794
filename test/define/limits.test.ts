import { createPlan, planFromConfig } from "planchart";
import { describe, expect, test, vi } from "vitest";
import { thrownBy } from "../support/harness.js";

// "Quickly" is shown by how little of the input is looked at, since no test measures time.
describe("more than the default maxTasks is refused before the tasks are read", () => {
  const names = Array.from({ length: 250_001 }, (_, at) => `t${at}`);

  test("in a record", () => {
    const get = vi.fn();
    const tasks = new Proxy(Object.fromEntries(names.map((name) => [name, 0])), {
      get: (_, key) => (typeof key === "string" ? get() : undefined),
    });
    expect(thrownBy(() => createPlan({ tasks })).code).toBe("limit");
    expect(get).not.toHaveBeenCalled();
  });

  test("in a configuration", () => {
    let loads = 0;
    const load = () => ++loads && (() => {});
    expect(thrownBy(() => planFromConfig(names, { load })).code).toBe("limit");
    expect(loads).toBe(0);
  });
});
