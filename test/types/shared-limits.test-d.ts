import { createPlan, createPool, type Plan, type PlanConfig, type TaskHandle } from "planchart";
import { expectTypeOf, test } from "vitest";

const db = createPool({ limit: 10 });
const plan = createPlan({
  types: {} as { input: { url: URL }; topics: { rows: number } },
  resources: { db, host: { limit: 2, keyed: true }, api: { limit: 5, per: 1000, keyed: true } },
  topics: { rows: { buffer: 100 } },
}).task("tenant", () => "acme");

test("a pool is a resource of any plan, and is changed through its methods", () => {
  expectTypeOf(plan).toExtend<Plan>();
  expectTypeOf(db.used).toBeNumber();
  db.setLimit(5);
  db.hold(1000);
  createPool({ limit: 1, per: 1000, keyed: true }).hold(1000, "example.org");
  // @ts-expect-error no limit
  createPool({ per: 1000 });
  // @ts-expect-error read only
  db.used = 0;
});

test("a key is a string, or is computed from the input and the needs", () => {
  plan.task("fetch", {
    needs: "tenant",
    uses: {
      db: 1,
      host: { key: ({ input }) => input.url.host, amount: 2 },
      api: { key: ({ results }) => results.tenant satisfies string },
    },
    run: ({ results }) => expectTypeOf(results).toEqualTypeOf<{ tenant: string }>(),
  });
  // @ts-expect-error a key is a string
  plan.task("fetch", { uses: { host: { key: ({ input }) => input.url } }, run() {} });
  // @ts-expect-error a misspelt field
  plan.task("fetch", { uses: { host: { key: "a", amuont: 1 } }, run() {} });
  ({ a: { "@uses": { host: { key: "example.org", amount: 2 } } } }) satisfies PlanConfig;
});

test("a computed key or delay leaves the result's type alone", async () => {
  const { size } = await plan
    .task("size", {
      uses: { host: { key: ({ input }) => input.url.host } },
      retry: {
        times: 2,
        delay: (error, attempt) => {
          expectTypeOf(error).toBeUnknown();
          return attempt * 100;
        },
      },
      run: ({ input }) => input.url.href.length,
    })
    .run({ input: { url: new URL("http://localhost") } });
  expectTypeOf(size).toBeNumber();
  // @ts-expect-error a delay is a number
  plan.task("a", { retry: { times: 1, delay: () => "1s" }, run() {} });
});

test("a publish can be awaited, and an add can be conditional", () => {
  plan.task("scan", {
    out: { rows: "rows" },
    run: async ({ publish, add }) => {
      await publish("rows", 1);
      // @ts-expect-error wrong value
      await publish("rows", "1");
      expectTypeOf(add("page", () => 1, { ifAbsent: true })).toEqualTypeOf<TaskHandle<number>>();
      add("page", { uses: { host: { key: ({ input }) => input.url.host } }, run() {} });
    },
  });
});
