import { createPlan, type FinalStatus, type Run, type RunStatus, runOf } from "planchart";
import { expectTypeOf, test } from "vitest";
import { type AnyActorRef, createActor, sendTo, setup, toPromise } from "xstate";

const plan = createPlan({ types: {} as { input: { id: string }; topics: { tick: number } } })
  .task("a", () => 1)
  .task("b", { lazy: true, run: () => "b" });
const actor = createActor(plan.machine, { input: { id: "42" } });

test("`createActor` checks the input", () => {
  createActor(createPlan().task("a", () => 1).machine);
  // @ts-expect-error missing
  createActor(plan.machine);
  // @ts-expect-error wrong
  createActor(plan.machine, { input: { id: 42 } });
});

test("the actor's state is the run's status, and its output the report", async () => {
  const snapshot = actor.getSnapshot();
  expectTypeOf(snapshot.value).toEqualTypeOf<RunStatus>();
  snapshot.matches("paused");
  // @ts-expect-error unknown state
  snapshot.matches("pause");
  expectTypeOf((await toPromise(actor)).results).toEqualTypeOf<{ a?: number; b?: string }>();
  actor.on("plan", ({ status }) => expectTypeOf(status).toEqualTypeOf<RunStatus>());
});

test("commands are typed events", () => {
  actor.send({ type: "pause" });
  actor.send({ type: "publish", topic: "tick", value: 1 });
  actor.send({ type: "task.setPriority", name: "a", priority: 1 });
  // @ts-expect-error unknown command
  actor.send({ type: "halt" });
  // @ts-expect-error no name
  actor.send({ type: "task.cancel" });
});

test("a parent machine invokes or spawns it", () => {
  const parent = setup({
    types: {} as { children: { job: "plan" } },
    actors: { plan: plan.machine },
  });
  parent.createMachine({
    invoke: {
      id: "job",
      src: "plan",
      input: { id: "42" },
      onDone: {
        guard: ({ event }) => expectTypeOf(event.output.status).toEqualTypeOf<FinalStatus>(),
        actions: ({ event }) =>
          expectTypeOf(event.output.results).toEqualTypeOf<{ a?: number; b?: string }>(),
      },
    },
    on: {
      hold: { actions: sendTo("job", { type: "pause" }) },
      stop: {
        actions: ({ self }) => {
          const { job } = self.getSnapshot().children;
          job?.send({ type: "cancel" });
        },
      },
    },
  });
  // @ts-expect-error wrong input
  parent.createMachine({ invoke: { id: "job", src: "plan", input: { id: 42 } } });
  // @ts-expect-error missing input
  parent.createMachine({ invoke: { id: "job", src: "plan" } });
  parent.createMachine({
    context: ({ spawn }) => {
      const job = spawn("plan", { id: "job", input: { id: "42" } });
      expectTypeOf(runOf(job).task("a").result()).toEqualTypeOf<Promise<number>>();
      // @ts-expect-error unknown command
      job.send({ type: "halt" });
      return { job };
    },
  });
});

test("`runOf` keeps the types of the results", () => {
  expectTypeOf(runOf(actor).task("b").result()).toEqualTypeOf<Promise<string>>();
  expectTypeOf(runOf(actor).report().results).toEqualTypeOf<{ a?: number; b?: string }>();
  expectTypeOf(runOf(actor)).toExtend<Run>();
  const run = plan.start({ input: { id: "42" } });
  expectTypeOf(runOf(run.actor).done).toEqualTypeOf(run.done);

  const parent = setup({
    types: {} as { children: { job: "plan" } },
    actors: { plan: plan.machine },
  });
  const { job } = createActor(parent.createMachine({})).getSnapshot().children;
  if (job) expectTypeOf(runOf(job).task("a").result()).toEqualTypeOf<Promise<number>>();
});

test("`runOf` an untyped actor is a plain `Run`", () => {
  const run = runOf({} as AnyActorRef);
  expectTypeOf(run.report().results).toEqualTypeOf<Record<string, unknown>>();
  expectTypeOf(run.task("a").result()).toEqualTypeOf<Promise<unknown>>();
});
