import { createPlan, type TaskDefinition } from "planchart";
import { AS_SERVER_ASKS, TooManyRequests } from "../parts/retry-after.js";
import type { Hosts } from "./hosts.js";
import { linksIn } from "./links.js";

export interface Input {
  /** Where to start. The crawl stays on the origins of these. */
  seeds: string[];
}

/** One task for each page, named by its address. Its result is the page's size in characters. */
export function createCrawlPlan(hosts: Hosts) {
  function page(address: string): TaskDefinition<Input> {
    const { host } = new URL(address);
    return {
      uses: { hosts: { key: host } },
      retry: AS_SERVER_ASKS,
      timeout: 30_000,
      // A broken link is reported, and does not stop the crawl.
      optional: true,
      async run({ input, signal, add }) {
        // A redirect is taken as a link, so that it keeps to the limits and to the origins.
        const response = await fetch(address, { signal, redirect: "manual" });
        if (response.status === 429) {
          const error = new TooManyRequests(response);
          hosts.pause(host, error.wait);
          await response.body?.cancel();
          throw error;
        }
        const html = await response.text();
        if (response.status >= 400) throw new Error(`The server answered ${response.status}`);

        const origins = input.seeds.map((seed) => new URL(seed).origin);
        for (const { href, origin } of linksIn(html, response)) {
          if (origins.includes(origin)) add(href, page(href), { ifAbsent: true });
        }
        return html.length;
      },
    };
  }

  return createPlan({
    id: "crawl",
    types: {} as { input: Input },
    resources: { hosts: hosts.pool },
    // A store holds no code, so a resumed run gets each page's task again from its name.
    load: page,
  }).task("seeds", ({ input, add }) => {
    for (const seed of input.seeds) add(seed, page(seed), { ifAbsent: true });
  });
}
