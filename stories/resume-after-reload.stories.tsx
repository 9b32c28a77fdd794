import type { Meta } from "@storybook/react-vite";
import { createPlan, type Plan, type Run } from "planchart";
import { autosave, parse } from "planchart/persist";
import { usePlan, useTask } from "planchart/react";
import { RunView } from "planchart/view";
import { type ReactElement, useEffect, useState } from "react";
import { work } from "./parts/work.js";

const KEY = "planchart.film";
const SCENES = ["scene 1", "scene 2", "scene 3", "scene 4", "scene 5"];
/** Differs at each load of the page, so a result shows which load made it. */
const THIS_LOAD = Math.random();

let plan: Plan = createPlan({ id: "film", concurrency: 2 });
for (const [at, scene] of SCENES.entries()) {
  plan = plan.task(scene, (body) => work(2000 + at * 700, body).then(() => THIS_LOAD));
}
plan = plan.task("join", { needs: SCENES, run: (body) => work(1500, body).then(() => THIS_LOAD) });

function Tile({ run, name }: { run: Run | undefined; name: string }): ReactElement {
  const task = useTask(run, name);
  return (
    <li>
      {name}
      {task?.state !== "done" ? (
        <progress value={task?.progress ?? 0} aria-label={name} />
      ) : task.result === THIS_LOAD ? (
        <small>rendered just now</small>
      ) : (
        <small className="good">kept from the save</small>
      )}
    </li>
  );
}

function Film(): ReactElement {
  const { run, status, start } = usePlan(plan, { manual: true });
  const [refusal, setRefusal] = useState<string>();

  useEffect(() => {
    const text = sessionStorage.getItem(KEY);
    try {
      start({ restore: text === null ? undefined : parse(text) });
    } catch (error) {
      // The save is damaged, or of an older plan.
      setRefusal(`Started afresh. ${error}`);
      start();
    }
  }, [start]);
  useEffect(() => run && autosave(run, sessionStorage, KEY).unsubscribe, [run]);

  return (
    <>
      <section className="card">
        <div className="row">
          <button type="button" className="primary" onClick={() => location.reload()}>
            Reload the page
          </button>
          <button type="button" onClick={start}>
            Start over
          </button>
          <output>Film {status}</output>
        </div>
        {refusal && (
          <p role="alert" className="bad">
            {refusal}
          </p>
        )}
        <ul className="tiles" aria-label="Parts of the film">
          {[...SCENES, "join"].map((name) => (
            <Tile key={name} run={run} name={name} />
          ))}
        </ul>
      </section>
      <RunView run={run} height={620} />
    </>
  );
}

export default {
  title: "Resume after reload",
  component: Film,
  parameters: {
    hint: "Reload the page once a scene or two are done. The run saves itself to sessionStorage, so finished scenes are kept and only the rest run again.",
  },
} satisfies Meta;

export const ResumeAfterReload = { name: "Resume after reload" };
