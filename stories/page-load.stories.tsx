import type { Meta } from "@storybook/react-vite";
import { createPlan } from "planchart";
import { usePlan } from "planchart/react";
import { RunView } from "planchart/view";
import { type ReactElement, useState } from "react";
import { Choice } from "./parts/choice.js";
import { work } from "./parts/work.js";

const NETWORKS = ["fast", "slow", "offline"] as const;
type Network = (typeof NETWORKS)[number];

const plan = createPlan({ id: "page", types: {} as { input: Network } })
  .task("session", (body) => work(400, body).then(() => ({ name: "Ada" })))
  .task("network", {
    needs: "session",
    timeout: 2000,
    optional: true,
    async run(body) {
      await work({ fast: 900, slow: 6000, offline: 300 }[body.input], body);
      if (body.input === "offline") throw new Error("No connection");
      return { from: "network", titles: ["Comet seen at dawn", "Bridge reopens", "Rain at last"] };
    },
  })
  .task("cache", {
    lazy: true,
    run: (body) =>
      work(400, body).then(() => ({
        from: "cache",
        titles: ["Comet due tomorrow", "Bridge shut", "Still no rain"],
      })),
  })
  // `in` starts nothing: the lazy cache runs only if this body comes to read it.
  .task("news", {
    in: ["network", "cache"],
    run: ({ get }) => get("network").catch(() => get("cache")),
  })
  .task("page", {
    needs: ["session", "news"],
    run: ({ results: { session, news } }) => `${session.name}'s news, from the ${news.from}`,
  });

function NewsPage(): ReactElement {
  const [network, setNetwork] = useState<Network>("fast");
  const { run, status, results, start } = usePlan(plan, { input: network });

  function change(input: Network): void {
    setNetwork(input);
    start({ input });
  }

  return (
    <>
      <section className="card">
        <div className="row">
          <button type="button" className="primary" onClick={start}>
            Load again
          </button>
          <Choice label="Network" options={NETWORKS} value={network} onChange={change} />
          <output>{results.page ?? (status === "running" ? "Loading…" : "No news")}</output>
        </div>
        <ul className="tiles" aria-label="Headlines">
          {[0, 1, 2].map((at) => (
            <li key={at}>{results.news?.titles[at]}</li>
          ))}
        </ul>
      </section>
      <RunView run={run} height={620} />
    </>
  );
}

export default {
  title: "Page load",
  component: NewsPage,
  parameters: {
    hint: "Make the network slow or offline. The lazy cache runs only when the request times out or fails, and the page still loads.",
  },
} satisfies Meta;

export const PageLoad = { name: "Page load" };
