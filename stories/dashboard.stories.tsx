import type { Meta } from "@storybook/react-vite";
import { createPlan, type RunOf } from "planchart";
import { usePlan, useResult, useTask } from "planchart/react";
import { RunView } from "planchart/view";
import {
  type ReactElement,
  type ReactNode,
  Suspense,
  useEffect,
  useState,
  useSyncExternalStore,
} from "react";
import { ErrorBoundary } from "react-error-boundary";
import { Choice } from "./parts/choice.js";
import { work } from "./parts/work.js";
import { Outage, request } from "./server/client.js";
import "./dashboard.css";

const ACCOUNTS = ["bakery", "florist"] as const;
const FIGURES = ["balance", "orders", "invoices", "inbox", "rates", "hours"] as const;

/** The server takes longer than this to answer. */
const POLL_MS = 300;

type Input = { account: (typeof ACCOUNTS)[number]; query: string };
type Session = { token: string };
type Body = { name: string; input: Input; results: { session: Session }; signal: AbortSignal };

const headersOf = ({ token }: Session) => ({ authorization: `Bearer ${token}` });

/** A widget's task. It depends on the account only if its body reads `input.account`. */
const widget = ({ perAccount }: { perAccount: boolean }) => ({
  needs: "session" as const,
  uses: { network: 1 },
  run: ({ name, input, results, signal }: Body) =>
    request<{ value: string; note: string }>(perAccount ? `${input.account}/${name}` : name, {
      headers: headersOf(results.session),
      signal,
    }),
});

/** A client that takes no signal, as many do. */
const findProducts = (query: string): Promise<string[]> =>
  request(`products?${new URLSearchParams({ query })}`, {});

const plan = createPlan({
  id: "dashboard",
  live: true,
  resources: { network: 2 },
  // A new search does not wait for the answer to the last one.
  grace: 0,
  types: {} as { input: Input },
})
  .task("session", ({ signal }) => request<Session>("session", { method: "POST", signal }))
  .task("balance", widget({ perAccount: true }))
  .task("orders", widget({ perAccount: true }))
  .task("invoices", widget({ perAccount: true }))
  .task("inbox", widget({ perAccount: false }))
  .task("rates", widget({ perAccount: false }))
  .task("hours", widget({ perAccount: false }))
  .task("report", {
    needs: ["balance", "orders"],
    async run({ results: { balance, orders }, signal, progress }) {
      await work(200, { signal, progress });
      return { value: `${balance.value} from ${orders.value}`, note: orders.note };
    },
  })
  .task("search", async ({ input }) => (input.query ? findProducts(input.query) : []));

type DashboardRun = RunOf<typeof plan>;
type WidgetProps = { run: DashboardRun; name: (typeof FIGURES)[number] | "report" };

function Figure({ run, name }: WidgetProps): ReactElement {
  const { value, note } = useResult(run, name);
  const { lastError } = useTask(run, name) ?? {};
  return (
    <p>
      <b>{value}</b>
      {lastError ? <small className="bad">Not up to date</small> : <small>{note}</small>}
    </p>
  );
}

const Failure = ({ error }: { error: unknown }): ReactElement => (
  <p role="alert" className="bad">
    {(error as Error).message}
  </p>
);

function Widget({ run, name, children }: WidgetProps & { children?: ReactNode }): ReactElement {
  const task = useTask(run, name);
  const hasFailed = task?.state === "failed" || task?.state === "cancelled";
  return (
    <li aria-label={name} aria-busy={task?.isRefreshing}>
      <h2>{name}</h2>
      <button type="button" onClick={hasFailed ? run.task(name).retry : run.task(name).refresh}>
        {hasFailed ? "Retry" : "Refresh"}
      </button>
      <ErrorBoundary FallbackComponent={Failure} resetKeys={[hasFailed]}>
        <Suspense fallback={<p className="skeleton" role="status" aria-label="Loading" />}>
          <Figure run={run} name={name} />
          {children}
        </Suspense>
      </ErrorBoundary>
    </li>
  );
}

function Polling({ run }: { run: DashboardRun }): ReactElement {
  const [isOn, setOn] = useState(false);
  useEffect(() => {
    if (!isOn) return;
    const timer = setInterval(run.task("orders").refresh, POLL_MS);
    return () => clearInterval(timer);
  }, [run, isOn]);
  return (
    <label>
      <input type="checkbox" checked={isOn} onChange={({ target }) => setOn(target.checked)} />
      Poll the orders
    </label>
  );
}

/** A mutation is an ordinary request, after which the tasks that it has outdated are refreshed. */
function TakeOrder({ run }: { run: DashboardRun }): ReactElement {
  const [{ isBusy, error }, setState] = useState<{ isBusy?: boolean; error?: unknown }>({});
  async function take(): Promise<void> {
    const headers = headersOf(await run.task("session").result());
    await request(`${run.input.account}/orders`, { method: "POST", headers });
    await Promise.all([run.task("balance").refresh(), run.task("orders").refresh()]);
  }
  function onClick(): void {
    setState({ isBusy: true });
    take().then(
      () => setState({}),
      (error) => setState({ error }),
    );
  }
  return (
    <>
      <button type="button" disabled={isBusy} onClick={onClick}>
        Take an order
      </button>
      {error !== undefined && <Failure error={error} />}
    </>
  );
}

function Found({ run }: { run: DashboardRun }): ReactElement {
  const search = useTask(run, "search");
  if (search?.state === "failed") return <Failure error={search.error} />;
  return <span data-found>{search?.latest?.join(", ") ?? "Searching…"}</span>;
}

function subscribeToNetwork(notify: () => void): () => void {
  for (const type of ["online", "offline"]) addEventListener(type, notify);
  return () => {
    for (const type of ["online", "offline"]) removeEventListener(type, notify);
  };
}

function Dashboard(): ReactElement {
  const [account, setAccount] = useState<Input["account"]>("bakery");
  const [query, setQuery] = useState("");
  const { run, status, start, cancel } = usePlan(plan, { input: { account, query }, manual: true });
  const isOnline = useSyncExternalStore(subscribeToNetwork, () => navigator.onLine);
  useEffect(() => (isOnline ? run?.resume() : run?.pause()), [run, isOnline]);
  const session = useTask(run, "session");
  const isOn = status === "running" || status === "paused";
  const isSignedIn = isOn && session?.state === "done";
  const isSigningIn = isOn && session?.endedAt === undefined;
  const standing = isSignedIn ? "Signed in" : isSigningIn ? "Signing in…" : "Signed out";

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
          <output>{isOnline ? standing : "Offline"}</output>
        </div>
        {session?.state === "failed" && <Failure error={session.error} />}
        {isSignedIn && (
          <>
            <div className="row">
              <TakeOrder run={run} />
              <Polling run={run} />
              <label>
                Find a product
                <input
                  type="search"
                  value={query}
                  onChange={({ target }) => setQuery(target.value)}
                />
              </label>
              <Found run={run} />
            </div>
            <ul className="widgets" aria-label="Widgets">
              {FIGURES.map((name) => (
                <Widget key={name} run={run} name={name} />
              ))}
            </ul>
            <ul className="widgets" aria-label="Derived">
              <Widget run={run} name="report">
                <input aria-label="Comment" placeholder="Type a comment while it polls" />
              </Widget>
            </ul>
          </>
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
    hint: "Sign in, and switch the account: only what reads it loads again. Poll the orders while you type a comment, take an order, search, or go offline. Switch the account during an outage, and then retry the report.",
  },
} satisfies Meta;

export const LiveDashboard = { name: "Dashboard" };
