import { createHash, randomBytes } from "node:crypto";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { eventually, screenOf } from "../screen.js";

const PART = 256 * 1024;
const HERE = "This tab has the uploads";
const CONTENT = randomBytes(4 * PART - 1);

const sha256 = (content) => createHash("sha256").update(content).digest("hex");

/** Runs in a page: counts the files that the story keeps. */
const countFiles = () =>
  new Promise((resolve) => {
    indexedDB.open("planchart-files").onsuccess = ({ target: { result: database } }) => {
      const request = database.transaction("files").objectStore("files").count();
      request.onsuccess = () => resolve(request.result);
    };
  });

function uploaderOf(page) {
  const screen = screenOf(page);
  const { cards } = screen;
  return {
    ...screen,
    hashes: (...contents) =>
      eventually(() => cards.locator("code").allTextContents()).toEqual(contents.map(sha256)),
    states: (...states) =>
      eventually(() => cards.locator("progress + span").allTextContents()).toEqual(states),
    press: (label, row = 0) => screen.button(label).nth(row).click(),
    async add(files) {
      const folder = await mkdtemp(join(tmpdir(), "planchart-files-"));
      onTestFinished(() => rm(folder, { recursive: true }));
      const paths = Object.keys(files).map((name) => join(folder, name));
      await Promise.all(Object.values(files).map((content, at) => writeFile(paths[at], content)));
      await cards.getByLabel("Choose files").setInputFiles(paths);
    },
    /** Waits until the run's store has a record with this text. */
    stored: (text) =>
      eventually(() =>
        page.evaluate(async () => {
          const result = (request) =>
            new Promise((resolve) =>
              request.addEventListener("success", () => resolve(request.result)),
            );
          const database = await result(indexedDB.open("planchart-uploads"));
          const records = await result(
            database.transaction("records").objectStore("records").getAll(),
          );
          database.close();
          return records.at(-1);
        }),
      ).toContain(text),
  };
}

/** Opens the story, and logs the parts that any of its tabs send. Those from `heldFrom` on are held. */
async function openUploader(openStory, heldFrom = Infinity) {
  const { page } = await openStory();
  const parts = [];
  const held = [];
  const routes = await page.context().route("**/api/uploads?*", (route) => {
    const part = Number(new URL(route.request().url()).searchParams.get("offset")) / PART;
    parts.push(part);
    return part < heldFrom ? route.fallback() : held.push(route);
  });
  onTestFinished(() => page.isClosed() || routes.dispose());
  const uploader = uploaderOf(page);
  await uploader.says(HERE);
  return {
    ...uploader,
    sent: (...expected) => eventually(() => parts).toEqual(expected),
    /** Holds no later part. Those that were held never reach the server. */
    stopHolding() {
      heldFrom = Infinity;
    },
    /** Sends the parts that were held, and holds those from `next` on. */
    async sendHeld(next = Infinity) {
      heldFrom = next;
      await Promise.all(held.splice(0).map((route) => route.fallback()));
    },
  };
}

export function fileUploader(openStory, problems) {
  test("sends real files whole, two at a time", async () => {
    const files = {
      "photo.bin": CONTENT,
      empty: "",
      "<img src=x onerror=alert(1)> é&.txt": "text",
    };
    const { add, cards, hashes, sendHeld, sent, states } = await openUploader(openStory, 0);
    await add(files);
    await states("running", "running", "ready");
    await sent(0, 0);
    await sendHeld();
    await hashes(...Object.values(files));
    expect(await cards.locator("b").allTextContents()).toEqual(Object.keys(files));
    await add({ empty: "another of that name" });
    await hashes(...Object.values(files), "another of that name");
  });

  test("a reload mid-upload goes on from the checkpoint", async () => {
    const { page, add, hashes, sent, stopHolding, stored } = await openUploader(openStory, 2);
    await add({ "photo.bin": CONTENT });
    await sent(0, 1, 2);
    await stored(String(2 * PART));
    stopHolding();
    await page.reload();
    await hashes(CONTENT);
    await sent(0, 1, 2, 2, 3);
  });

  test("a second tab waits, says so, and takes over when the first closes", async () => {
    const { page, add, press, sent, stopHolding, stored } = await openUploader(openStory, 2);
    await add({ "photo.bin": CONTENT });
    await sent(0, 1, 2);
    await stored(String(2 * PART));
    stopHolding();
    const [tab] = await Promise.all([
      page.context().waitForEvent("page"),
      press("Open another tab"),
    ]);
    const second = uploaderOf(tab);
    await second.says("Waiting: another tab has the uploads");
    await second.states();
    await sent(0, 1, 2);
    await page.close();
    await second.says(HERE);
    await second.hashes(CONTENT);
    await sent(0, 1, 2, 2, 3);
  });

  test("a paused file gives up its place, stays paused over a reload, and goes on", async () => {
    const { page, add, hashes, press, sendHeld, sent, states, stopHolding, stored } =
      await openUploader(openStory, 0);
    await add({ a: CONTENT, b: CONTENT, c: "short" });
    await sent(0, 0);
    await sendHeld(1);
    await sent(0, 0, 1, 1);
    await states("running", "running", "ready");
    await press("Cancel", 1);
    await states("running", "cancelled", "done");
    await press("Pause");
    await states("paused", "cancelled", "done");
    await stored("paused");
    stopHolding();
    await page.reload();
    await states("paused", "cancelled", "done");
    await press("Resume");
    await hashes(CONTENT, "short");
    await sent(0, 0, 1, 1, 0, 1, 2, 3);

    await press("Retry", 1);
    await hashes(CONTENT, CONTENT, "short");
    await sent(0, 0, 1, 1, 0, 1, 2, 3, 1, 2, 3);
  });

  test("a file that failed is retried from its checkpoint, also after a reload", async () => {
    const { page, add, cards, hashes, press, sent, states, stopHolding, stored } =
      await openUploader(openStory, 2);
    await add({ "photo.bin": CONTENT });
    await sent(0, 1, 2);
    await press("Pause");
    await states("paused");
    stopHolding();
    await cards.getByLabel("Server outage").check();
    await press("Resume");
    await cards.getByText("The server is down.").waitFor();
    await stored("The server is down.");
    await page.reload();
    await states("failed");
    await cards.getByLabel("Server outage").uncheck();
    await press("Retry");
    await hashes(CONTENT);
    await sent(0, 1, 2, 2, 2, 3);
    expect(problems.splice(0)).toEqual([expect.stringContaining("503")]);
  });

  test("Cancel all and Retry outlast a reload, and a paused file keeps its progress", async () => {
    const { page, add, cards, hashes, press, sendHeld, sent, states, stopHolding, stored } =
      await openUploader(openStory, 0);
    const progress = () =>
      cards
        .locator("progress")
        .first()
        .evaluate(({ value }) => value);
    await add({ a: CONTENT, b: CONTENT });
    await sent(0, 0);
    await sendHeld(1);
    await sent(0, 0, 1, 1);
    await sendHeld(2);
    await sent(0, 0, 1, 1, 2, 2);
    await press("Pause");
    await stored("paused");
    await page.reload();
    await states("paused", "running");
    expect(await progress()).toBeCloseTo(0.5);
    await sent(0, 0, 1, 1, 2, 2, 2);
    await press("Cancel all");
    await states("cancelled", "cancelled");
    await stored("cancelled");
    await page.reload();
    await states("cancelled", "cancelled");
    await press("Retry");
    await sent(0, 0, 1, 1, 2, 2, 2, 2);
    stopHolding();
    await page.reload();
    await hashes(CONTENT);
    await states("done", "cancelled");
    await sent(0, 0, 1, 1, 2, 2, 2, 2, 2, 3);
  });

  test("takes a dropped file after the list is cleared, and the old ones stay gone", async () => {
    const { page, cards, hashes, press, says, states, stopHolding, stored } = await openUploader(
      openStory,
      0,
    );
    await press("Add samples");
    await states("running", "running", "ready");
    await press("Cancel all");
    await states("cancelled", "cancelled", "cancelled");
    await press("Clear finished");
    await states();
    stopHolding();
    const dataTransfer = await page.evaluateHandle(() => {
      const transfer = new DataTransfer();
      transfer.items.add(new File(["dropped"], "note.txt"));
      return transfer;
    });
    await cards.dispatchEvent("drop", { dataTransfer });
    await stored(sha256("dropped"));
    await page.reload();
    await hashes("dropped");
    await states("done");
    await press("Clear finished");
    await states();
    await eventually(() => page.evaluate(countFiles)).toBe(0);
    await page.reload();
    await says(HERE);
    await states();
  });
}
