import type { Meta } from "@storybook/react-vite";
import { createPlan, type RunOf } from "planchart";
import { usePlan, useResult, useTask } from "planchart/react";
import { RunView } from "planchart/view";
import { type ReactElement, Suspense, useState } from "react";
import { ErrorBoundary } from "react-error-boundary";
import { Choice } from "./parts/choice.js";
import { Outage, request } from "./server/client.js";
import "./dashboard.css";

const ACCOUNTS = ["bakery", "florist"] as const;
const WIDGETS = ["balance", "orders", "invoices", "inbox", "rates", "hours"] as const;

type Input = { account: (typeof ACCOUNTS)[number] };
type Session = { token: string };
type Body = { name: string; input: Input; results: { session: Session }; signal: AbortSignal };

/** A widget's task. It depends on the account only if its body reads `input.account`. */
const widget = ({ perAccount }: { perAccount: boolean }) => ({
  needs: "session" as const,
  uses: { network: 1 },
  run: ({ name, input, results, signal }: Body) =>
    request<{ value: string; note: string }>(perAccount ? `${input.account}/${name}` : name, {
      headers: { authorization: `Bearer ${results.session.token}` },
      signal,
    }),
});

const plan = createPlan({
  id: "dashboard",
  live: true,
  resources: { network: 2 },
  types: {} as { input: Input },
})
  .task("session", ({ signal }) => request<Session>("session", { method: "POST", signal }))
  .task("balance", widget({ perAccount: true }))
  .task("orders", widget({ perAccount: true }))
  .task("invoices", widget({ perAccount: true }))
  .task("inbox", widget({ perAccount: false }))
  .task("rates", widget({ perAccount: false }))
  .task("hours", widget({ perAccount: false }));

type WidgetProps = { run: RunOf<typeof plan>; name: (typeof WIDGETS)[number] };

function Figure({ run, name }: WidgetProps): ReactElement {
  const { value, note } = useResult(run, name);
  return (
    <p>
      <b>{value}</b>
      <small>{note}</small>
    </p>
  );
}

const Failure = ({ error }: { error: unknown }): ReactElement => (
  <p role="alert" className="bad">
    {(error as Error).message}
  </p>
);

function Widget({ run, name }: WidgetProps): ReactElement {
  const task = useTask(run, name);
  const hasEnded = task?.endedAt !== undefined;
  return (
    <li aria-label={name}>
      <h2>{name}</h2>
      <button type="button" onClick={() => run.task(name).rerun()}>
        {hasEnded && task.state !== "done" ? "Retry" : "Refresh"}
      </button>
      <ErrorBoundary FallbackComponent={Failure} resetKeys={[task?.endedAt]}>
        <Suspense fallback={<p className="skeleton" role="status" aria-label="Loading" />}>
          <Figure run={run} name={name} />
        </Suspense>
      </ErrorBoundary>
    </li>
  );
}

function Dashboard(): ReactElement {
  const [account, setAccount] = useState<Input["account"]>("bakery");
  const { run, status, start, cancel } = usePlan(plan, { input: { account }, manual: true });
  const session = useTask(run, "session");
  const isOn = status === "running" || status === "paused";
  const isSignedIn = isOn && session?.state === "done";
  const isSigningIn = isOn && session?.endedAt === undefined;

  return (
    <>
      <section className="card">
        <div className="row">
          {isSignedIn ? (
            <button type="button" onClick={cancel}>
              Sign out
            </button>
          ) : (
            <button type="button" className="primary" disabled={isSigningIn} onClick={start}>
              Sign in
            </button>
          )}
          <Choice label="Account" options={ACCOUNTS} value={account} onChange={setAccount} />
          <Outage />
          <output>{isSignedIn ? "Signed in" : isSigningIn ? "Signing in…" : "Signed out"}</output>
        </div>
        {session?.state === "failed" && <Failure error={session.error} />}
        {isSignedIn && (
          <ul className="widgets" aria-label="Widgets">
            {WIDGETS.map((name) => (
              <Widget key={name} run={run} name={name} />
            ))}
          </ul>
        )}
      </section>
      <RunView run={run} height={620} />
    </>
  );
}

export default {
  title: "Dashboard",
  component: Dashboard,
  parameters: {
    hint: "Sign in, and switch the account: only the three widgets that read it load again, two requests at a time. Refresh a widget during an outage, and then retry it.",
  },
} satisfies Meta;

export const LiveDashboard = { name: "Dashboard" };
