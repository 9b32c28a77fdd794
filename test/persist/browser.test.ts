import { fileURLToPath } from "node:url";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { describeInBrowser, serve, serveScript } from "../support/browser.js";
import { storeContract } from "./store-contract.js";

describeInBrowser("indexedDbStore", ({ open }) => {
  let site;
  beforeAll(async () => {
    site = await serveScript(fileURLToPath(new URL("page.ts", import.meta.url)));
    return site.close;
  });

  test.each(Object.keys(storeContract))("%s", async (name) => {
    const page = await open(site.url);
    const seen = await page.evaluate(`storeContract[${JSON.stringify(name)}][0](store)`);
    expect(seen).toEqual(storeContract[name][1]);
  });

  test("reads a database as the first version of the store laid it out", async () => {
    const page = await open(site.url);
    const seen = await page.evaluate(async () => {
      const request = indexedDB.open("uploads", 1);
      request.onupgradeneeded = () => {
        const records = request.result.createObjectStore("records");
        for (const at of [0, 1]) records.put(`record ${at}`, ["k", at]);
      };
      await new Promise((resolve) => (request.onsuccess = resolve));
      const records = [];
      for await (const record of (await store.open("k", { wait: false })).read())
        records.push(record);
      return [records, (await navigator.locks.query()).held.map(({ name }) => name)];
    });
    expect(seen).toEqual([["record 0", "record 1"], ['planchart:["uploads","k"]']]);
  });

  test("lets its database be deleted, and then adds nothing to a log that has lost its start", async () => {
    const page = await open(site.url);
    const seen = await page.evaluate(async () => {
      const log = await store.open("k", { wait: false });
      await log.append("one");
      await new Promise((resolve) => (indexedDB.deleteDatabase("uploads").onsuccess = resolve));
      return [await log.append("two").catch((error) => error.code), await store.keys()];
    });
    expect(seen).toEqual(["invalid-save", []]);
  });

  /** Starts an upload to a server that never answers the first request for chunk 3. */
  async function startUpload() {
    const requests = [];
    const server = await serve(({ url }, response) => {
      const isFirst = !requests.includes(url);
      requests.push(url);
      response.setHeader("access-control-allow-origin", "*");
      if (url !== "/chunk-3" || !isFirst) response.end();
    });
    onTestFinished(server.close);
    const page = await open(`${site.url}#${server.url}`);
    await page.evaluate("upload()");
    await expect.poll(() => requests, { timeout: 20_000 }).toContain("/chunk-3");
    return { page, requests };
  }

  const ALL_REQUESTS = "/hash /chunk-0 /chunk-1 /chunk-2 /chunk-3 /chunk-3 /chunk-4";

  test("takes an upload on from its checkpoint after a reload", async () => {
    const { page, requests } = await startUpload();
    await page.reload();
    await page.evaluate("upload()");
    await page.getByText("done 200").waitFor();
    expect(requests.join(" ")).toBe(ALL_REQUESTS);
  });

  test("makes a second tab wait, and take over when the first closes", async () => {
    const { page, requests } = await startUpload();
    const second = await page.context().newPage();
    await second.goto(page.url());
    expect(await second.evaluate("upload({ wait: false }).catch((it) => it.code)")).toBe("locked");
    await second.evaluate("void upload()");
    await second.getByText("waiting").waitFor();
    expect(requests).toHaveLength(5);
    await page.close();
    await second.getByText("done 200").waitFor();
    expect(requests.join(" ")).toBe(ALL_REQUESTS);
  });
});
