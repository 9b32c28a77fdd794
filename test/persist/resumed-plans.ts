import { createPlan } from "planchart";

// The plans of the runs in `test/fixtures/saves-2`. Their tasks must stay as they are. Each is made
// from a harness, and was saved 50 ms into its run.

export const resumedPlans = {
  undoing({ takes, fails }) {
    const undo = takes(20, ({ result }) => {
      if (result !== "reserve" && result !== "charge") throw new Error("another result");
    });
    return createPlan({ id: "order" })
      .task("reserve", { run: takes(10), undo })
      .task("charge", { needs: "reserve", run: takes(10), undo })
      .task("ship", { needs: "charge", run: fails(5, new RangeError("no van")) });
  },

  paused: ({ takes, fails }) =>
    createPlan({
      id: "upload",
      onFailure: "continue",
      resources: { api: { limit: 1, per: 300 } },
      topics: { notes: { external: true } },
    })
      .task("broken", { uses: { api: 1 }, run: fails(1, "no") })
      .task("blocked", { needs: "broken", run: takes(1) })
      .task("slow", { deadline: 200, run: takes(1000) })
      .task("send", (context) => {
        context.checkpoint({ sent: 3 });
        return takes(90, ({ resumeFrom, attempt, input }) => [resumeFrom, attempt, input])(context);
      })
      .task("tell", {
        uses: { api: 1 },
        in: "notes",
        run: takes(1, ({ get }) => get("notes")),
      }),

  compacted: ({ takes, clock }) =>
    createPlan({ id: "count" }).task("count", async (context) => {
      for (let count = 1; !context.resumeFrom && count <= 40; count++) {
        context.checkpoint(`${count}`.padEnd(1700, "."));
        await clock.sleep(1);
      }
      return takes(90, ({ resumeFrom }) => Number.parseInt(resumeFrom, 10))(context);
    }),
};

/** What was done to a run from outside, 50 ms into it. */
export const resumedCommands = {
  paused(run) {
    run.publish("notes", "hello");
    run.closeTopic("notes");
    run.pause();
  },
};
