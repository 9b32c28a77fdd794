import { createPlan } from "planchart";
import { expectTypeOf, test } from "vitest";

declare const flag: boolean;
const run = () => 1;
const base = createPlan().task("sure", run).task("maybe", { optional: true, run });

test("a result that a done run may lack is optional", () => {
  const plan = base
    .task("when", { when: () => true, run })
    .task("asks", { when: ({ input }) => input === 1, run })
    .task("lazy", { lazy: true, run })
    .task("flagged", { optional: flag, run })
    .task("perhaps", { when: flag ? () => true : undefined, run })
    .task("mapped", { out: { result: "hit", error: "miss" }, run })
    .task("afterTopic", { after: "miss", run })
    .task("afterBoth", { after: ["sure", "miss"], run });
  expectTypeOf(plan.run()).resolves.toEqualTypeOf<{
    sure: number;
    maybe?: number;
    when?: number;
    asks?: number;
    lazy?: number;
    flagged?: number;
    perhaps?: number;
    mapped?: number;
    afterTopic?: number;
    afterBoth?: number;
  }>();
});

test("so is that of whatever needs such a task, though its body has the value", () => {
  const plan = base
    .task("child", { needs: ["sure", "maybe"], run: ({ results }) => results.maybe })
    .task("grandchild", { needs: "child", run });
  expectTypeOf(plan.run()).resolves.toEqualTypeOf<{
    sure: number;
    maybe?: number;
    child?: number;
    grandchild?: number;
  }>();
});

test("every other result is there", () => {
  const plan = base
    .task("off", { optional: false, lazy: false, run })
    .task("needs", { needs: "sure", run })
    .task("after", { after: ["maybe", "sure"], run })
    .task("reads", { in: ["maybe", "topic"], run })
    .task("listed", { out: ["topic", "error"], run })
    .task("mapped", { out: { result: "topic" }, run })
    .task("cleanup", { cleanup: true, after: "sure", retry: 1, timeout: 1, run });
  expectTypeOf(plan.run()).resolves.toEqualTypeOf<{
    sure: number;
    maybe?: number;
    off: number;
    needs: number;
    after: number;
    reads: number;
    listed: number;
    mapped: number;
    cleanup: number;
  }>();
});

test("the needs of a quorum may fail without failing the run", () => {
  const plan = createPlan()
    .task("east", run)
    .task("west", run)
    .task("first", { needs: ["east", "west"], quorum: 1, run })
    .task("report", { needs: "first", run });
  expectTypeOf(plan.run()).resolves.toEqualTypeOf<{
    east?: number;
    west?: number;
    first: number;
    report: number;
  }>();
});

test("the same holds in a `tasks` record", () => {
  const plan = createPlan({
    tasks: {
      sure: run,
      grandchild: { needs: ["child"], run },
      child: { needs: "maybe", run },
      maybe: { optional: true, run },
      when: { when: ({ input }) => input === 1, run },
      lazy: { lazy: true, run },
      mapped: { out: { error: "miss" }, run },
      afterTopic: { after: "miss", run },
      afterTask: { after: "maybe", lazy: false, run },
      east: run,
      west: run,
      first: { needs: ["east", "west"], quorum: 1, run },
    },
  });
  expectTypeOf(plan.run()).resolves.toEqualTypeOf<{
    sure: number;
    grandchild?: number;
    child?: number;
    maybe?: number;
    when?: number;
    lazy?: number;
    mapped?: number;
    afterTopic?: number;
    afterTask: number;
    east?: number;
    west?: number;
    first: number;
  }>();
});
