import { createPlan, planFromConfig, type TaskDefinition, type UndoContext } from "planchart";
import { parse } from "planchart/persist";
import { expectTypeOf, test } from "vitest";

interface Input {
  order: string;
}

const types = {} as { input: Input };
const base = createPlan({ types }).task("reserve", () => 7);

test("an undo knows the input, the needs, and a result that may be missing", () => {
  base.task("charge", {
    needs: "reserve",
    deadline: 1000,
    run: async ({ input }) => ({ receipt: input.order }),
    undo: ({ result, input, results, signal, attempt }) => {
      expectTypeOf(result).toEqualTypeOf<{ receipt: string } | undefined>();
      expectTypeOf(input).toEqualTypeOf<Input>();
      expectTypeOf(results).toEqualTypeOf<{ reserve: number }>();
      expectTypeOf(signal).toEqualTypeOf<AbortSignal>();
      expectTypeOf(attempt).toBeNumber();
    },
  });
  // @ts-expect-error the result may be missing
  base.task("charge", { run: () => "id", undo: ({ result }) => result.length });
  // @ts-expect-error a deadline is a number of milliseconds
  base.task("charge", { run: () => "id", deadline: new Date() });
});

test("an undo changes no result's type, wherever it stands", async () => {
  const results = await base
    .task("first", { undo: () => {}, run: () => "id" })
    .task("before", { undo: ({ result }) => result, run: ({ attempt }) => attempt })
    .task("after", { run: ({ attempt }) => attempt, undo: async ({ result }) => result })
    .run({ input: { order: "1" } });
  expectTypeOf(results).toEqualTypeOf<{
    reserve: number;
    first: string;
    before: number;
    after: number;
  }>();
});

test("a record, an added task, a definition and a configuration take an undo", () => {
  const undo = ({ name }: UndoContext) => name;
  const definition: TaskDefinition<Input> = { run: () => 1, undo: ({ input }) => input.order };
  createPlan({ types, tasks: { a: { run: () => 1, undo: ({ input }) => input.order } } });
  base.task("a", definition).task("b", { run: () => 1, undo });
  base.start({ input: { order: "1" } }).add({ run: () => 1, undo: ({ input }) => input.order });
  planFromConfig({ a: { "@deadline": 5, "@undo": undo } }, { load: () => () => 1 });
});

test("`resume` takes the place of the input, as `restore` does", async () => {
  const run = base.start({ input: { order: "1" } });
  expectTypeOf(base.start({ resume: run.save() })).toEqualTypeOf(run);
  base.start({ resume: parse(""), renamed: { old: "reserve", gone: null } });
  // @ts-expect-error there may be no input at all
  base.start({ resume: undefined });
  // @ts-expect-error a new name is a string or null
  base.start({ resume: run.save(), renamed: { old: false } });
});

test("the report says how each undo went", async () => {
  const { tasks, undoErrors } = await base.start({ input: { order: "1" } }).done;
  expectTypeOf<"done" | "failed" | undefined>().toExtend<typeof tasks.reserve.undo>();
  expectTypeOf(undoErrors?.reserve).toBeUnknown();
});
