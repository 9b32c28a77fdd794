import type { Meta } from "@storybook/react-vite";
import { createPlan } from "planchart";
import { usePlan } from "planchart/react";
import { RunView } from "planchart/view";
import type { ReactElement } from "react";
import { work } from "./parts/work.js";

const PAGES = 300;

/** The pipeline of one service. It is the body of two tasks below. */
const service = createPlan({ id: "service", concurrency: 2 })
  .task("compile", (body) => work(1500, body))
  .task("test", { needs: "compile", run: (body) => work(4000, body) })
  .task("image", { needs: "compile", run: (body) => work(2000, body) })
  .task("push", { needs: ["test", "image"], run: (body) => work(1000, body) });

// A live run stays open when its tasks have settled, so that any of them can be rerun.
const plan = createPlan({ id: "platform", live: true, resources: { renderers: 6 } })
  .task("checkout", (body) => work(500, body))
  .task("api", { needs: "checkout", run: service })
  .task("web", { needs: "api", run: service })
  .task("docs", {
    needs: "checkout",
    run: ({ add }) => {
      for (let page = 1; page <= PAGES; page++) {
        const ms = 200 + (page % 5) * 100;
        add(`page ${page}`, { uses: { renderers: 1 }, run: (body) => work(ms, body) });
      }
    },
  })
  .task("announce", { needs: ["web", "docs"], run: (body) => work(500, body) });

function Platform(): ReactElement {
  const { run, start } = usePlan(plan);
  return (
    <>
      <section className="card">
        <div className="row">
          <button type="button" className="primary" onClick={start}>
            Start over
          </button>
        </div>
      </section>
      <RunView run={run} />
    </>
  );
}

export default {
  title: "Nested plans",
  component: Platform,
  parameters: {
    hint: "Press the counts under a card to open its nested plan, or the 300 tasks that its body added. Select a task to pause it, or to rerun it.",
  },
} satisfies Meta;

export const NestedPlans = { name: "Nested plans" };
