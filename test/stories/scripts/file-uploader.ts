import { createHash, randomBytes } from "node:crypto";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { eventually } from "../screen.js";

const sha256 = (content) => createHash("sha256").update(content).digest("hex");
const hashes = (cards) => eventually(() => cards.locator("code").allTextContents());
const states = (cards) => eventually(() => cards.locator("progress + span").allTextContents());

export function fileUploader(openStory) {
  test("hashes real files, and sends two at a time", async () => {
    const files = {
      "photo.bin": randomBytes(2_000_000),
      empty: "",
      "<img src=x onerror=alert(1)> é.txt": "text",
    };
    const folder = await mkdtemp(join(tmpdir(), "planchart-files-"));
    onTestFinished(() => rm(folder, { recursive: true }));
    const paths = Object.keys(files).map((name) => join(folder, name));
    await Promise.all(Object.values(files).map((content, at) => writeFile(paths[at], content)));

    const { cards, pass, shows } = await openStory();
    await cards.getByLabel("Choose files").setInputFiles(paths);
    await hashes(cards).toEqual(Object.values(files).map(sha256));
    expect(await cards.locator("b").allTextContents()).toEqual(Object.keys(files));
    await states(cards).toEqual(["running", "running", "ready"]);
    await pass(1500);
    await states(cards).toEqual(["running", "done", "running"]);

    await cards.getByLabel("Choose files").setInputFiles(paths[1]);
    await states(cards).toEqual(["running", "done", "running", "ready"]);
    await pass(5000);
    await states(cards).toEqual(["done", "done", "done", "done"]);
    await shows({ "send 2: empty": "done", "send 4: empty": "done" });
  });

  test("gives a cancelled upload's place to the next", async () => {
    const { cards, button, pass } = await openStory();
    await button("Add samples").click();
    await states(cards).toEqual(["running", "running", "ready", "ready"]);
    await button("Cancel").first().click();
    await pass(200);
    await states(cards).toEqual(["cancelled", "running", "running", "ready"]);
    await pass(10_000);
    await states(cards).toEqual(["cancelled", "done", "done", "done"]);
  });

  test("takes a dropped file", async () => {
    const { page, cards } = await openStory();
    const dataTransfer = await page.evaluateHandle(() => {
      const transfer = new DataTransfer();
      transfer.items.add(new File(["dropped"], "note.txt"));
      return transfer;
    });
    await cards.dispatchEvent("drop", { dataTransfer });
    await hashes(cards).toEqual([sha256("dropped")]);
  });
}
