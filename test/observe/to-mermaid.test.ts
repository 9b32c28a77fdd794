import { createPlan } from "planchart";
import { toMermaid } from "planchart/observe";
import { expect, test } from "vitest";
import { describeInBrowser, serve } from "../support/browser.js";
import { createHarness, thrownBy } from "../support/harness.js";

const definePlan = ({ takes, fails }) =>
  createPlan({ resources: { net: 2 }, topics: { clicks: { external: true } } })
    .task("cache", { optional: true, out: { result: "page", error: "miss" }, run: fails(1, "no") })
    .task("fetch", { after: "miss", out: "page", uses: { net: 1 }, run: takes(9) })
    .task("fonts", { lazy: true, run: takes(1) })
    .task("draw", { in: ["page", "fonts", "clicks"], run: takes(9) })
    .task("fan", ({ add }) => void add("child", { when: () => false, run() {} }))
    .task("show", { needs: ["draw", "fetch"], quorum: 1, run() {} })
    .task("end", { needs: "show", cleanup: true, run() {} });

async function startMidway() {
  const harness = createHarness();
  const run = harness.start(definePlan(harness));
  await harness.clock.advance(2);
  return run;
}

test("a plan is a flowchart of its tasks and topics", () => {
  expect(toMermaid(definePlan(createHarness()))).toMatchInlineSnapshot(`
    "flowchart LR
      n0["cache<br>optional"]
      n1["fetch<br>uses 1 net"]
      n2["fonts<br>lazy"]
      n3["draw"]
      n4["fan"]
      n5["show"]
      n6["end<br>cleanup"]
      n7(["page"])
      n8(["miss"])
      n9(["clicks<br>external"])
      n0 --> n7
      n0 -->|error| n8
      n8 -->|after| n1
      n1 --> n7
      n7 -.-> n3
      n2 -.-> n3
      n9 -.-> n3
      n3 -->|1 of 2| n5
      n1 -->|1 of 2| n5
      n5 --> n6"
  `);
});

test("a run has its added tasks, and each state in words as well as in colour", async () => {
  const text = toMermaid(await startMidway());
  expect(text).toContain('["cache<br>optional<br>failed"]:::failed');
  expect(text).toContain('["child<br>conditional<br>cancelled"]:::cancelled');
  expect(text).toContain("-.->|adds|");
  expect(text).toContain("classDef running ");
});

test("a forgotten task leaves no loose edge", async () => {
  const { start, finish } = createHarness();
  const plan = createPlan({ keep: 1, tasks: { a() {}, b: { needs: "a", run() {} } } });
  const run = start(plan);
  await finish(run);
  expect(toMermaid(run)).toMatch(
    /^flowchart LR\n {2}n0\["b<br>done"]:::done\n {2}classDef [^\n]+$/,
  );
});

test("it takes only a plan or a run", () => {
  expect(thrownBy(() => toMermaid({ tasks: {} }))).toMatchObject({
    code: "invalid-plan",
    message: "`toMermaid` takes a plan or a run, but got an object.",
  });
});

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
