import type { Meta } from "@storybook/react-vite";
import { createPlan, type Plan } from "planchart";
import { usePlan, useProgress } from "planchart/react";
import { RunView } from "planchart/view";
import type { ReactElement } from "react";
import { work } from "./parts/work.js";

const WIDTH = 25;

/** Layers of packages, each of which needs one or two of the layer before. */
function monorepo(size: number): Plan {
  let plan: Plan = createPlan({ id: "monorepo", resources: { cores: 16 } });
  for (let at = 0; at < size; at++) {
    const before = at % WIDTH > 0 && at % 3 === 0 ? [at - WIDTH, at - WIDTH - 1] : [at - WIDTH];
    const estimate = 200 + ((at * 7919) % 11) * 80;
    plan = plan.task(`pkg-${at}`, {
      needs: before.filter((it) => it >= 0).map((it) => `pkg-${it}`),
      uses: { cores: 1 },
      estimate,
      run: (body) => work(estimate, body),
    });
  }
  return plan;
}

const plan = monorepo(500);

function Build(): ReactElement {
  const { run, status, start } = usePlan(plan);
  const { done, running, total, fraction } = useProgress(run);
  return (
    <>
      <section className="card">
        <div className="row">
          <button type="button" className="primary" onClick={start}>
            Start over
          </button>
          <button type="button" disabled={status !== "running"} onClick={() => run?.pause()}>
            Pause
          </button>
          <button type="button" disabled={status !== "paused"} onClick={() => run?.resume()}>
            Resume
          </button>
          <progress value={fraction} aria-label="Build" />
          <output>
            {done} of {total} built, {running} running
          </output>
        </div>
      </section>
      <RunView run={run} height={720} />
    </>
  );
}

export default {
  title: "Large graph",
  component: Build,
  parameters: {
    hint: "500 packages build on 16 cores. The graph follows the work until you move it. Pause, and select a package to see why it waits. Cancel it, and all that needs it is cancelled too.",
  },
} satisfies Meta;

export const LargeGraph = { name: "Large graph" };
