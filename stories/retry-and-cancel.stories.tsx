import type { Meta } from "@storybook/react-vite";
import { createPlan } from "planchart";
import { usePlan, useTask } from "planchart/react";
import { RunView } from "planchart/view";
import { type ReactElement, useRef } from "react";
import { work } from "./parts/work.js";

const plan = createPlan({ id: "deploy", types: {} as { input: { isDown(): boolean } } })
  .task("build", (body) => work(1000, body))
  .task("test", { needs: "build", run: (body) => work(2000, body) })
  .task("push", {
    needs: "build",
    retry: { times: 3, delay: 1000, factor: 2 },
    async run(body) {
      await work(600, body);
      if (body.input.isDown()) throw new Error("503: the registry is down");
    },
  })
  .task("release", { needs: ["test", "push"], run: (body) => work(800, body) })
  // A cleanup task runs however the run ends.
  .task("tidy", { after: "release", cleanup: true, run: (body) => work(500, body) });

function Deploy(): ReactElement {
  const outage = useRef<HTMLInputElement>(null);
  const isDown = (): boolean => outage.current?.checked === true;
  const { run, status, errors, start, cancel } = usePlan(plan, { input: { isDown } });
  const attempts = useTask(run, "push")?.attempts ?? 0;
  return (
    <>
      <section className="card">
        <div className="row">
          <button type="button" className="primary" onClick={start}>
            Start over
          </button>
          <button type="button" disabled={status !== "running"} onClick={cancel}>
            Cancel
          </button>
          <button
            type="button"
            disabled={status !== "failed" && status !== "cancelled"}
            onClick={() => start({ restore: run?.save() })}
          >
            Retry the rest
          </button>
          <label>
            <input type="checkbox" ref={outage} defaultChecked /> The registry is down
          </label>
          <output>
            Deploy {status}, with {attempts} of 4 pushes tried
          </output>
        </div>
        {errors.push instanceof Error && (
          <p role="alert" className="bad">
            {errors.push.message}
          </p>
        )}
      </section>
      <RunView run={run} height={620} />
    </>
  );
}

export default {
  title: "Retry and cancel",
  component: Deploy,
  parameters: {
    hint: "The push fails and backs off for 1, 2 and 4 seconds. Bring the registry back in time, or cancel, or let the run fail. “Retry the rest” keeps the tasks that are done.",
  },
} satisfies Meta;

export const RetryAndCancel = { name: "Retry and cancel" };
