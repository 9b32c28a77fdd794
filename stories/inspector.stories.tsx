import { createBrowserInspector } from "@statelyai/inspect";
import type { Meta } from "@storybook/react-vite";
import { createPlan } from "planchart";
import { attachInspector, inspectorOptions } from "planchart/observe";
import { usePlan } from "planchart/react";
import { RunView } from "planchart/view";
import { type ReactElement, useEffect, useState } from "react";
import { work } from "./parts/work.js";

const plan = createPlan({ id: "weather", types: {} as { topics: { readings: number } } })
  .task("connect", {
    retry: { times: 1, delay: 500 },
    async run(body) {
      await work(500, body);
      if (body.attempt === 1) throw new Error("The station is busy");
    },
  })
  .task("sensor", {
    needs: "connect",
    out: { reading: "readings" },
    async run(body) {
      for (const degrees of [18, 21, 24, 19]) {
        await work(600, body);
        body.publish("reading", degrees);
      }
    },
  })
  .task("warmest", {
    in: "readings",
    async run({ stream }) {
      let warmest = -Infinity;
      for await (const degrees of stream("readings")) warmest = Math.max(warmest, degrees);
      return warmest;
    },
  });

function Weather({ url }: { url: string }): ReactElement {
  const [inspector, setInspector] = useState<ReturnType<typeof createBrowserInspector>>();
  const { run, results, start } = usePlan(plan);
  useEffect(() => () => inspector?.stop(), [inspector]);
  useEffect(() => {
    if (run && inspector) return attachInspector(run, inspector.inspect).unsubscribe;
  }, [run, inspector]);

  function open(): void {
    setInspector(createBrowserInspector({ ...inspectorOptions, url }));
    // A run that has ended would show its tasks, but no events.
    if (run?.status === "done") start();
  }

  return (
    <>
      <section className="card">
        <div className="row">
          <button type="button" className="primary" onClick={open}>
            Open the inspector
          </button>
          <button type="button" onClick={start}>
            Run again
          </button>
          <output>
            {results.warmest === undefined ? "No result yet" : `Warmest: ${results.warmest} °C`}
          </output>
        </div>
        <small>
          The button opens <code>{url}</code> in a new window, and gives that page the run's events.
        </small>
      </section>
      <RunView run={run} height={620} />
    </>
  );
}

export default {
  title: "Inspector",
  component: Weather,
  args: { url: "https://stately.ai/inspect" },
  parameters: {
    hint: "Open the Stately inspector to watch the plan, each task's chart, and the readings that pass between them. Nothing is loaded or sent until you click.",
  },
} satisfies Meta<typeof Weather>;

export const Inspector = {};
