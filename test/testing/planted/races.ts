import assert from "node:assert/strict";
import { createFakeDb, createFakeLocks, numbered } from "./fakes.js";

/** Faults that need only an unlucky order. */
export const races = ({ createPlan }) => ({
  "a lost update": {
    setup(io, mended) {
      const db = io.wrap(createFakeDb({ total: 0 }), "db");
      const uses = mended ? { total: 1 } : {};
      const run = async () => db.set("total", (await db.get("total")) + 1);
      const tasks = numbered("add", 3, () => ({ uses, run }));
      return {
        plan: createPlan({ resources: { total: 1 }, tasks }),
        check: () => assert.equal(db.rows.get("total"), 3),
      };
    },
  },

  "check, then act": {
    setup(io, mended) {
      const db = io.wrap(createFakeDb(), "db");
      async function book({ name }) {
        if (mended) return db.setIfAbsent("seat", name);
        if (await db.get("seat")) return false;
        await db.set("seat", name);
        return true;
      }
      return {
        plan: createPlan({ tasks: numbered("guest", 2, () => book) }),
        check: ({ results }) => assert.equal(Object.values(results).filter(Boolean).length, 1),
      };
    },
  },

  // Four packages in each layer need two of the layer before. The last layer also reads `schema`.
  "a missing edge twelve layers down": {
    setup(io, mended) {
      const db = io.wrap(createFakeDb(), "db");
      const tasks = numbered("p", 48, (at) => {
        const first = at - (at % 4) - 4;
        const needs = first < 0 ? [] : [`p${at - 4}`, `p${first + ((at + 1) % 4)}`];
        if (mended && at === 47) needs.push("schema");
        const run = ({ name }) => (at === 47 ? db.get("schema") : db.set(name, "built"));
        return { needs, run };
      });
      tasks.schema = () => db.set("schema", "generated");
      return {
        plan: createPlan({ tasks }),
        check: ({ results }) => assert.equal(results.p47, "generated"),
      };
    },
  },

  // The first search is answered only after the user has typed eight more letters.
  "a stale answer": {
    setup(io, mended) {
      const search = io.wrap(async (query) => `hits for ${query}`, "search");
      const screen = { query: -1, text: "" };
      const keys = numbered("key", 9, (at) => ({
        needs: at > 0 ? [`key${at - 1}`] : [],
        run: () => io.step("typing"),
      }));
      const show = (query) => async () => {
        const text = await search(query);
        if (!mended || query > screen.query) Object.assign(screen, { query, text });
      };
      const first = { needs: "key0", run: show(0) };
      const last = { needs: "key8", run: show(8) };
      return {
        plan: createPlan({ tasks: { ...keys, first, last } }),
        check: () => assert.equal(screen.text, "hits for 8"),
      };
    },
  },

  // Only the pair of the last writer is read.
  "a half-written pair among ten writers": {
    setup(io, mended) {
      const db = io.wrap(createFakeDb(), "db");
      const writers = numbered("writer", 10, (at) => async () => {
        const writes = [`row${at}`, `index${at}`];
        for (const key of mended ? writes : writes.reverse()) await db.set(key, true);
      });
      const reader = async () => !(await db.get("index9")) || !!(await db.get("row9"));
      return {
        plan: createPlan({ tasks: { ...writers, reader } }),
        check: ({ results }) => assert.ok(results.reader, "an index with no row"),
      };
    },
  },

  "locks that are taken in opposite orders": {
    options: { timeout: 20 },
    setup(io, mended) {
      const locks = io.wrap(createFakeLocks(), "locks");
      const transfer = (accounts) => async () => {
        for (const account of mended ? accounts.toSorted() : accounts) await locks.acquire(account);
        for (const account of accounts) await locks.release(account);
      };
      return {
        plan: createPlan({ tasks: { there: transfer(["a", "b"]), back: transfer(["b", "a"]) } }),
      };
    },
  },

  "an event that is published before its row is written": {
    setup(io, mended) {
      const db = io.wrap(createFakeDb(), "db");
      const plan = createPlan()
        .task("import", {
          out: { id: "ids" },
          async run({ publish }) {
            for (const id of ["x", "y"]) {
              const written = db.set(id, "row");
              if (mended) await written;
              publish("id", id);
              await written;
            }
          },
        })
        .task("index", {
          in: "ids",
          async run({ stream }) {
            for await (const id of stream("ids")) assert.ok(await db.get(id), `no row ${id}`);
          },
        });
      return { plan };
    },
  },

  "a page that two added tasks both visit": {
    setup(io, mended) {
      const links = { home: ["news", "shop"], news: ["about"], shop: ["about"], about: [] };
      const visits = [];
      const fetchLinks = io.wrap(async (url) => visits.push(url) && links[url], "fetch");
      const seen = new Set();
      const visit = (url) => async (context) => {
        if (seen.has(url)) return;
        if (mended) seen.add(url);
        for (const link of await fetchLinks(url)) context.add(visit(link));
        seen.add(url);
      };
      return {
        plan: createPlan().task("home", visit("home")),
        check: () => assert.equal(visits.length, 4),
      };
    },
  },

  // The first call is aborted by the update, but writes to the screen all the same.
  "an aborted body that still shows its answer": {
    setup(io, mended) {
      const fetchOrders = io.wrap(async (account) => `orders of ${account}`, "fetchOrders");
      const screen = {};
      const plan = createPlan({ live: true, grace: 0 }).task(
        "orders",
        async ({ input, signal }) => {
          const orders = await fetchOrders(input.account);
          if (!mended || !signal.aborted) screen.orders = orders;
        },
      );
      return {
        plan,
        input: { account: "a" },
        drive: (run) => run.update({ account: "b" }),
        check: () => assert.equal(screen.orders, "orders of b"),
      };
    },
  },

  "a temporary file that two nested plans share": {
    setup(io, mended) {
      const files = io.wrap(createFakeDb(), "files");
      function convert(source) {
        const path = mended ? `tmp-${source}` : "tmp";
        return createPlan()
          .task("download", () => files.set(path, source))
          .task("encode", { needs: "download", run: () => files.get(path) });
      }
      return {
        plan: createPlan({ tasks: { a: convert("a"), b: convert("b") } }),
        check: ({ results }) => assert.deepEqual([results.a.encode, results.b.encode], ["a", "b"]),
      };
    },
  },
});
