import { createPlan, type Plan } from "planchart";
import type { FileError } from "./files/file-error.js";
import { hashFile } from "./files/hash-file.js";
import type { LocalFile } from "./files/list-files.js";
import { isRetryable, type Receipt, uploadFile } from "./files/upload-file.js";
import { sendManifest } from "./manifest.js";
import type { OnProgress, Progress } from "./progress.js";

type Input = { server: URL };
type Topics = { progress: Progress; receipts: Receipt; failures: FileError };

export type UploadRun = ReturnType<ReturnType<typeof createUploadPlan>["start"]>;

interface Reporter {
  progress(fraction: number): void;
  publish(topic: "progress", progress: Progress): void;
}

/** The task's own progress draws its bar, and the topic tells the stage to a log. */
const reportTo =
  ({ progress, publish }: Reporter): OnProgress =>
  (at) => {
    progress(at.bytes / (at.file.size || 1));
    publish("progress", at);
  };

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
        run: (body) => hashFile(file, body.signal, reportTo(body)),
      })
      .task(`upload ${file.name}`, {
        needs: hash,
        uses: { network: 1 },
        retry: { times: 3, delay: 400, factor: 2, if: isRetryable },
        out: { progress: "progress", result: "receipts", error: "failures" },
        run: (body) => {
          // Names that are made in a loop carry no result type.
          const sha256 = body.results[hash] as string;
          return uploadFile(file, sha256, body.input.server, body.signal, reportTo(body));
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
