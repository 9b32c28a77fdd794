import { createPlan } from "planchart";
import { toMermaid } from "planchart/observe";
import { expect, test } from "vitest";
import { describeInBrowser, serve } from "../support/browser.js";
import { startMidway } from "./drawn-plan.js";

const HOSTILE = [
  ...["end", "graph", "n1", "__proto__", "a --> b", 'say "hi"]; x["', "a|b", "{x}", "@{ a: 1 }"],
  ...["<img src=x onerror=alert(1)>", "</span><script>alert(1)</script>", "a<br>b", "&amp; #35;"],
  ...["%%{init: {'theme':'dark'}}%%", "%% comment", "click n0 call alert()", "style n0 fill:#f00;"],
  ...["`**bold**`", "_a_ *b*", "# head", "- item", "1. item", "---", "[a](b)", "www.example.com"],
  ...[
    "$$x^2$$",
    "fa:fa-car",
    "direction TB",
    "a\\nb",
    "日本語 🎉 é",
    "ﬂ°°60¶ß",
    "ﬂ°lt¶ßb",
    " a  b ",
  ],
];

describeInBrowser("in Mermaid", ({ open }) => {
  /** Draws at the least guarded setting, so that only our own escapes protect the page. */
  async function draw(text, name) {
    const server = await serve((_, response) => {
      response.setHeader("content-type", "text/html; charset=utf-8");
      response.end('<!doctype html><link rel="icon" href="data:,"><main></main>');
    });
    const page = await open(server.url).finally(server.close);
    await page.addScriptTag({ path: "node_modules/mermaid/dist/mermaid.min.js" });
    const drawn = await page.evaluate(async (source) => {
      mermaid.initialize({ startOnLoad: false, securityLevel: "loose" });
      await mermaid.parse(source);
      document.querySelector("main").innerHTML = (await mermaid.render("chart", source)).svg;
      const all = (selector) => [...document.querySelectorAll(selector)];
      return {
        // A word joiner is not seen.
        labels: all(".node .nodeLabel").map((it) => it.textContent.replaceAll("\u2060", "")),
        tags: [...new Set(all(".node .nodeLabel *").map((it) => it.localName))],
        edges: all(".flowchart-link").length,
      };
    }, text);
    await page.screenshot({ path: `.cache/screenshots/mermaid-${name}.png`, fullPage: true });
    return drawn;
  }

  test("a run is drawn with every node and edge", async () => {
    const { labels, edges } = await draw(toMermaid(await startMidway()), "run");
    expect([labels.length, edges]).toEqual([11, 11]);
  });

  test("hostile names are drawn as the text that they are", async () => {
    const tasks = HOSTILE.map((name) => [name, { out: `${name}!`, run() {} }]);
    const plan = createPlan({ tasks: Object.fromEntries(tasks) })
      .task("two\nlines\u001b\u202e", () => {})
      .task("x".repeat(100_000), () => {});
    const { labels, tags, edges } = await draw(toMermaid(plan), "hostile");
    expect(labels.sort()).toEqual(
      [
        ...HOSTILE.flatMap((name) => [name, `${name}!`]),
        "two\\nlines\\u001b\\u202e",
        `${"x".repeat(80)}… (100000 characters)`,
      ].sort(),
    );
    expect([tags, edges]).toEqual([["p"], HOSTILE.length]);
  });

  test("an empty plan is drawn", async () => {
    expect((await draw(toMermaid(createPlan()), "empty")).labels).toEqual([]);
  });
});
