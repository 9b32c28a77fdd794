import { spawn } from "node:child_process";
import { once } from "node:events";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { describeInBrowser } from "../support/browser.js";
import { findProgram } from "../support/programs.js";
import { until } from "./cluster.js";

describe.skipIf(!findProgram("postgres") || !findProgram("redis"))(
  "the order service's demo",
  () => {
    let demo;
    let exit;
    let output = "";
    let urls;

    beforeAll(async () => {
      demo = spawn(process.execPath, ["--import", "tsx", "stories/orders/main.ts"]);
      exit = once(demo, "exit");
      await new Promise((resolve, reject) => {
        for (const stream of [demo.stdout, demo.stderr])
          stream.on("data", (text) => {
            output += text;
            if (output.includes("Ctrl-C")) resolve();
          });
        exit.then(() => reject(new Error(output)));
      });
      urls = output.match(/http:\S+/g);
    });
    afterAll(() => demo.kill("SIGTERM") && exit);

    describeInBrowser("its page", ({ open }) => {
      test("lists the orders, shows their runs, and sends commands", async () => {
        const page = await open(urls[1]);
        page.setDefaultTimeout(60_000);
        const press = (name) => page.getByRole("button", { name, exact: true }).click();
        const status = (id) =>
          until(() => page.locator("nav tr", { hasText: id }).locator("td").last().textContent());
        const tasks = (state) =>
          until(() => page.locator(`.pc-task[data-state="${state}"]`).count());

        await status("A1").toBe("waiting");
        await tasks("done").toBe(2);
        await page.locator('.pc-task[data-state="done"]').first().press("Enter");
        await page.locator(".pc-panel").getByText("is done").first().waitFor();
        expect(await page.locator(".pc-commands").count(), "The run was only read.").toBe(0);
        await press("Approve");
        await status("A1").toBe("shipped");
        await tasks("done").toBe(4);

        await press("A5");
        await press("Reject");
        await status("A5").toBe("refund failed");
        await press("Retry the refund");
        for (const id of ["A3", "A4", "A5"]) await status(id).toBe("refunded");

        const item = "<b>Tea</b> & <i>cake</i>";
        await page.getByLabel("Item").fill(item);
        await press("Place an order");
        await status(item).toBe("waiting");
        expect(await page.locator("section h2").first().textContent()).toContain(item);
        expect(await page.locator("nav b, section h2 b").count()).toBe(0);
        await press("Cancel the order");
        await status(item).toBe("refunded");
      });
    });

    test.each([
      ["/orders", '{"id":"A1","item":"Another teapot","card":"good"}', 409],
      ["/orders", '{"id":"A1","item":"A teapot","card":"good"}', 202],
      ["/orders", '{"id":"A 9","item":"Tea","card":"good"}', 400],
      ["/orders", "null", 400],
      ["/orders", "{", 400],
      ["/orders/A2/commands", '{"type":"answer","approved":"no"}', 400],
      ["/orders/A9/commands", '{"type":"cancel"}', 404],
    ])("answers a POST to %s of %s with %i", async (path, body, status) => {
      const headers = { "content-type": "application/json" };
      const response = await fetch(new URL(path, urls[0]), { method: "POST", headers, body });
      expect(response.status).toBe(status);
    });

    test("stops its replicas and its servers on Ctrl-C", async () => {
      demo.kill("SIGINT");
      expect(await exit, output).toEqual([0, null]);
      for (const url of urls) await expect(fetch(url)).rejects.toThrow("fetch failed");
    });
  },
);
