import { createPlan, type SavedRun } from "planchart";
import { type Autosave, autosave, parse, stringify } from "planchart/persist";
import { expectTypeOf, test } from "vitest";

const plan = createPlan({ types: {} as { input: { id: string } } }).task("a", () => 1);
const run = plan.start({ input: { id: "42" } });

test("a save takes the place of the input, and the run keeps its types", async () => {
  const restore = run.save();
  expectTypeOf(restore).toEqualTypeOf<SavedRun>();
  expectTypeOf(restore.format).toEqualTypeOf<1>();
  expectTypeOf(plan.start({ restore })).toEqualTypeOf(run);
  expectTypeOf(await plan.run({ restore })).toEqualTypeOf<{ a: number }>();
  // @ts-expect-error wrong input
  plan.start({ restore, input: 42 });
});

test("a save that may be missing needs the input beside it", () => {
  const restore = undefined as SavedRun | undefined;
  plan.start({ restore, input: { id: "42" } });
  createPlan().start({ restore });
  // @ts-expect-error there may be no input at all
  plan.start({ restore });
});

test("what `parse` reads is unknown, and can be restored with no cast", () => {
  const text = stringify(run.save());
  expectTypeOf(text).toBeString();
  expectTypeOf(parse(text)).toBeUnknown();
  plan.start({ restore: parse(text), input: { id: "42" } });
  createPlan().start({ restore: parse(text) });
  expectTypeOf(plan.start({ restore: parse(text) })).toEqualTypeOf(run);
  expectTypeOf(plan.run({ restore: parse(text) })).resolves.toEqualTypeOf<{ a: number }>();
  // @ts-expect-error the text itself is no save
  plan.start({ restore: text });
  // @ts-expect-error a store's `null` must be dealt with first
  parse(localStorage.getItem("key"));
});

test("`load` gives a definition that knows the input, or nothing", () => {
  const types = {} as { input: { id: string } };
  createPlan({
    types,
    load: (name) => (name === "a" ? ({ input }) => input.id satisfies string : undefined),
  });
  // @ts-expect-error it cannot be awaited
  createPlan({ types, load: async () => () => 1 });
});

test("`autosave` takes any run, and a sync or an async store", () => {
  expectTypeOf(autosave(run, localStorage, "key")).toEqualTypeOf<Autosave>();
  const saving = autosave(createPlan().start(), { setItem: async (_key, _text) => {} }, "key", {
    coolDown: 100,
    onError: (error) => expectTypeOf(error).toBeUnknown(),
  });
  expectTypeOf(saving.flush()).toEqualTypeOf<Promise<boolean>>();
  // @ts-expect-error a plan is not a run
  autosave(plan, localStorage, "key");
  // @ts-expect-error no `setItem`
  autosave(run, new Map<string, string>(), "key");
  // @ts-expect-error unknown option
  autosave(run, localStorage, "key", { cooldown: 100 });
});
