import { createPlan, type Plan } from "planchart";
import type { FileError } from "./files/file-error.js";
import { hashFile } from "./files/hash-file.js";
import type { LocalFile } from "./files/list-files.js";
import { isRetryable, type Receipt, uploadFile } from "./files/upload-file.js";
import { sendManifest } from "./manifest.js";
import type { Progress } from "./progress.js";

type Input = { server: URL };
type Topics = { progress: Progress; receipts: Receipt; failures: FileError };

/** Two tasks for each file, and a manifest at the end. */
export function createUploadPlan(files: readonly LocalFile[]) {
  let plan: Plan<Input, Topics> = createPlan({
    id: "uploader",
    types: {} as { input: Input; topics: Topics },
    resources: { disk: 1, network: 3 },
    topics: { progress: { history: 1 } },
  });

  for (const file of files) {
    const hash = `hash ${file.name}`;
    plan = plan
      .task(hash, {
        uses: { disk: 1 },
        // A failure that goes to a topic is handled, so one bad file does not stop the rest.
        out: { progress: "progress", error: "failures" },
        run: ({ signal, publish }) => hashFile(file, signal, (at) => publish("progress", at)),
      })
      .task(`upload ${file.name}`, {
        needs: hash,
        uses: { network: 1 },
        retry: { times: 3, delay: 400, factor: 2, if: isRetryable },
        out: { progress: "progress", result: "receipts", error: "failures" },
        run: ({ input, results, signal, publish }) => {
          // Names that are made in a loop carry no result type.
          const sha256 = results[hash] as string;
          return uploadFile(file, sha256, input.server, signal, (at) => publish("progress", at));
        },
      });
  }

  // A stream ends when all of its publishers have settled, so this is the last task to end.
  return plan.task("manifest", {
    in: ["receipts", "failures"],
    run: ({ input, stream, signal }) =>
      sendManifest(stream("receipts"), stream("failures"), input.server, signal),
  });
}
