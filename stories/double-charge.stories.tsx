import type { Meta } from "@storybook/react-vite";
import { createPlan, type Run } from "planchart";
import { FuzzError, type FuzzIo, fuzzPlan } from "planchart/testing";
import { RunView } from "planchart/view";
import { type ReactElement, useEffect, useState } from "react";
import { Choice } from "./parts/choice.js";

const FAULTS = { "lost replies": { failures: true }, crashes: { crashes: true } };
const FAULT_NAMES = Object.keys(FAULTS) as (keyof typeof FAULTS)[];
const VERSIONS = ["no key", "an idempotency key"] as const;
type Version = (typeof VERSIONS)[number];

/** Like a real payment service, it ignores a charge whose key it has seen. */
function createFakeBank() {
  const charges: (string | undefined)[] = [];
  return {
    charges,
    async charge(_euros: number, key?: string): Promise<void> {
      if (!key || !charges.includes(key)) charges.push(key);
    },
  };
}

type Bank = ReturnType<typeof createFakeBank>;

const checkout = (bank: Bank, version: Version) =>
  createPlan({ id: "checkout" })
    .task("cart", () => ({ order: "order-17", euros: 24 }))
    .task("charge", {
      needs: "cart",
      retry: 2,
      run: ({ results: { cart } }) =>
        version === "no key" ? bank.charge(cart.euros) : bank.charge(cart.euros, cart.order),
    })
    .task("ship", { needs: "charge", run: () => "shipped" });

function scenario(io: FuzzIo, version: Version, bank = createFakeBank()) {
  return {
    plan: checkout(io.wrap(bank, "bank"), version),
    check: () => bank.charges.length === 1,
  };
}

interface Position {
  run: Run;
  taken: number;
  charges: number;
  /** Lets the replay take its next step. */
  advance(): void;
}

/** Replays an order, which waits after each step until `advance` is called. */
function useReplay(replay: string, version: Version): Position | string | undefined {
  const [position, setPosition] = useState<Position | string>();
  useEffect(() => {
    const bank = createFakeBank();
    let release: (() => void) | undefined;
    let isLeft = false;
    const pause = (run: Run, taken: number) =>
      isLeft ||
      new Promise<void>((advance) => {
        release = advance;
        setPosition({ run, taken, charges: bank.charges.length, advance });
      });
    fuzzPlan((io) => scenario(io, version, bank), {
      replay,
      onStart: (run) => pause(run, 0),
      onStep: ({ run, index }) => pause(run, index + 1),
    }).catch((error: Error) => isLeft || setPosition(error.message));
    return () => {
      isLeft = true;
      release?.();
    };
  }, [replay, version]);
  return position;
}

function Replay(props: { found: FuzzError; version: Version; onReset(): void }): ReactElement {
  const { steps, replay } = props.found;
  const state = useReplay(replay, props.version);
  const position = typeof state === "string" ? undefined : state;
  const { taken = 0, charges = 0 } = position ?? {};
  return (
    <>
      <section className="card">
        <div className="row">
          <button
            type="button"
            className="primary"
            disabled={!position || taken === steps.length}
            onClick={position?.advance}
          >
            Next step
          </button>
          <button type="button" onClick={props.onReset}>
            Start over
          </button>
          <output className={charges > 1 ? "bad" : "good"}>Charges at the bank: {charges}</output>
        </div>
        <ol className="steps" aria-label="Steps">
          {[...steps.entries()].map(([at, { description }]) => (
            <li key={at} data-past={at < taken} aria-current={at === taken - 1}>
              {description}
            </li>
          ))}
        </ol>
        {typeof state === "string" && (
          <p role="alert" className="bad">
            {state}
          </p>
        )}
      </section>
      <RunView run={position?.run} height={480} />
    </>
  );
}

/** Resolves to the finding, or to how many runs passed. */
const search = (version: Version, fault: keyof typeof FAULTS): Promise<FuzzError | number> =>
  fuzzPlan((io) => scenario(io, version), FAULTS[fault]).then(
    ({ runs }) => runs,
    (error: unknown) => (error instanceof FuzzError ? error : Promise.reject(error)),
  );

function Search(props: { version: Version; fault: keyof typeof FAULTS }): ReactElement {
  const { version, fault } = props;
  const [results, setResults] = useState<(FuzzError | number)[]>([]);
  const [round, setRound] = useState(0);
  useEffect(() => {
    // The mended version is shown in the order that breaks the other.
    void Promise.all([search(version, fault), search("no key", fault)]).then(setResults);
  }, [version, fault]);
  const [result, found] = results;
  if (!(found instanceof FuzzError)) return <p role="status">Searching…</p>;
  return (
    <>
      <section className="card">
        <output className={result instanceof FuzzError ? "bad" : "good"}>
          {result instanceof FuzzError
            ? `Run ${result.runs} charged twice. Its order shrinks to these ${result.steps.length} steps.`
            : `All ${result} runs charged once. These are the steps that charged twice without a key.`}
        </output>
      </section>
      <Replay key={round} found={found} version={version} onReset={() => setRound(round + 1)} />
    </>
  );
}

function Fuzzer(): ReactElement {
  const [version, setVersion] = useState<Version>("no key");
  const [fault, setFault] = useState<keyof typeof FAULTS>("lost replies");
  return (
    <>
      <section className="card">
        <div className="row">
          <Choice label="Search with" options={FAULT_NAMES} value={fault} onChange={setFault} />
          <Choice label="“charge” sends" options={VERSIONS} value={version} onChange={setVersion} />
        </div>
      </section>
      <Search key={`${version} ${fault}`} version={version} fault={fault} />
    </>
  );
}

export default {
  title: "Double charge",
  component: Fuzzer,
  parameters: {
    hint: "fuzzPlan has run this checkout's real bodies against a fake bank, and found an order that charges twice. Step through it, then send an idempotency key and take the same steps again.",
  },
} satisfies Meta;

export const DoubleCharge = { name: "Double charge" };
