import { createPlan } from "planchart";

/** A live run that has charged for two amounts, so that `charge` has two undos. The older one fails. */
export async function chargeTwice({ start, clock }) {
  const plan = createPlan({ id: "shop", live: true }).task("charge", {
    run: ({ input }) => input.amount,
    async undo({ result }) {
      await clock.sleep(5);
      if (result === 1) throw new Error("too old");
    },
  });
  const run = start(plan, { input: { amount: 1 } });
  await clock.advance(10);
  run.update({ amount: 2 });
  await clock.advance(10);
  return run;
}

/** Pausing `trip` while it books, and then cancelling it, has its nested plan undone, though the run goes on. */
export const defineWoundUp = ({ takes }) =>
  createPlan({ id: "outer" })
    .task(
      "trip",
      createPlan()
        .task("hold", { run: takes(1), undo: takes(5) })
        .task("book", { needs: "hold", run: takes(100) }),
    )
    .task("other", takes(1000));

/** A run that goes on from a save, with a plan from which a deploy has removed an undo that is due. */
export async function loseUndo({ start, clock, takes, fails }) {
  const define = (undo) =>
    createPlan({ id: "shop" })
      .task("charge", { run: takes(1), ...undo })
      .task("ship", { needs: "charge", run: fails(10, new Error("no stock")) });
  const first = start(define({ undo() {} }));
  await clock.advance(5);
  return define({}).start({ clock, resume: first.save() });
}
