import { expect, test } from "vitest";
import { describeInBrowser } from "../support/browser.js";
import { openWithScriptTag } from "../support/script-tag.js";

describeInBrowser("the script-tag bundle of operations", ({ open }) => {
  test("sets `window.op` alone, whose queues run", async () => {
    const { page, added } = await openWithScriptTag(open, "src/compat/operations/index.ts", "op");
    expect(added).toEqual(["op"]);
    const seen = await page.evaluate(() => {
      const { Operation, OperationQueue, Log, Logger } = window.op;
      const first = new Operation((done) => done(null, 1));
      const second = new Operation([(done) => done(null, first.result + 1)]);
      const queue = new OperationQueue(1);
      second.addDependency(first, true);
      queue.addOperation(second, first);
      queue.start();
      return [second.result, Log.Levels.Info, Logger.Level.info];
    });
    expect(seen).toEqual([[2], 2, 2]);
  });
});
