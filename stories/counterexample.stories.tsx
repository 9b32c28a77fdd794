import type { Meta } from "@storybook/react-vite";
import { createPlan, type Report, type Run } from "planchart";
import { explorePlan, type Path } from "planchart/testing";
import { RunView } from "planchart/view";
import { type ReactElement, useEffect, useMemo, useState } from "react";
import { Choice } from "./parts/choice.js";

const NEEDS = ["cart", "validate"] as const;
type Need = (typeof NEEDS)[number];

const checkout = (chargeNeeds: Need) =>
  createPlan({ id: "checkout" })
    .task("cart", () => ["teapot"])
    .task("validate", { needs: "cart", run: () => "address is fine" })
    .task("charge", { needs: chargeNeeds, run: () => "charged €24" })
    .task("ship", { needs: ["validate", "charge"], run: () => "shipped" });

const isFair = ({ tasks }: Report): boolean =>
  !(tasks.charge?.state === "done" && tasks.validate?.state === "failed");

/** A replay awaits `onStart` and `onStep`, so a promise that a click resolves holds it at each step. */
function Stepper({ path, onReset }: { path: Path; onReset(): void }): ReactElement {
  const [held, setHeld] = useState<{ run: Run; taken: number; next(): void }>();
  const [problem, setProblem] = useState<string>();

  useEffect(() => {
    let isShown = true;
    const hold = (run: Run, taken: number) =>
      isShown && new Promise<void>((next) => setHeld({ run, taken, next }));
    path
      .replay({
        onStart: (run) => hold(run, 0),
        onStep: ({ run, index }) => hold(run, index + 1),
      })
      // A task that is cancelled in the view takes the run off its path.
      .catch((error: Error) => setProblem(error.message));
    return () => {
      isShown = false;
    };
  }, [path]);
  // A replay that is no longer shown is let go, and runs to its end.
  useEffect(() => held?.next, [held]);

  const taken = held?.taken ?? 0;
  const isBroken = held && !isFair(held.run.report());
  return (
    <>
      <section className="card">
        <div className="row">
          <button
            type="button"
            className="primary"
            disabled={!held || !!problem || taken === path.steps.length}
            onClick={held?.next}
          >
            Next step
          </button>
          <button type="button" onClick={onReset}>
            Start over
          </button>
          <ol className="steps" aria-label="Steps">
            {path.steps.map(({ description }, at) => (
              <li key={description} data-past={at < taken} aria-current={at === taken - 1}>
                {description}
              </li>
            ))}
          </ol>
          <output className={isBroken ? "bad" : "good"}>
            {isBroken ? "The rule is broken" : "The rule holds"}
          </output>
        </div>
        {problem && (
          <p role="alert" className="bad">
            {problem}
          </p>
        )}
      </section>
      <RunView run={held?.run} height={560} />
    </>
  );
}

function Explorer(): ReactElement {
  const [need, setNeed] = useState<Need>("cart");
  const [round, setRound] = useState(0);
  const { states, found, path } = useMemo(() => {
    const { states, check, paths } = explorePlan(checkout(need));
    const found = check(isFair);
    const failing = paths.find(({ description }) => description.endsWith("validate failed"));
    return { states, found, path: found ?? failing };
  }, [need]);
  return (
    <>
      <section className="card">
        <div className="row">
          <Choice label="“charge” needs" options={NEEDS} value={need} onChange={setNeed} />
          <output className={found ? "bad" : "good"}>
            {states} states explored:{" "}
            {found ? `the rule breaks in ${found.steps.length} steps` : "the rule holds in all"}
          </output>
        </div>
      </section>
      {path && <Stepper key={`${need} ${round}`} path={path} onReset={() => setRound(round + 1)} />}
    </>
  );
}

export default {
  title: "Counterexample",
  component: Explorer,
  parameters: {
    hint: "The rule: nobody is charged for an order that fails validation. Step through the shortest order of events that breaks it, then make “charge” need “validate”.",
  },
} satisfies Meta;

export const Counterexample = {};
