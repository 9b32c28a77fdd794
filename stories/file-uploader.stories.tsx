import type { Meta } from "@storybook/react-vite";
import { createPlan, type Run, type TaskHandle } from "planchart";
import { usePlan, useTask } from "planchart/react";
import { RunView } from "planchart/view";
import { type DragEvent, type ReactElement, useState } from "react";
import { work } from "./parts/work.js";

const plan = createPlan({ id: "uploads", open: true, resources: { disk: 1, network: 2 } });

async function sha256(file: File): Promise<string> {
  const digest = await crypto.subtle.digest("SHA-256", await file.arrayBuffer());
  return [...new Uint8Array(digest)].map((byte) => byte.toString(16).padStart(2, "0")).join("");
}

type Upload = { file: File; hash: TaskHandle; send: TaskHandle };

/** Names carry a number, since two files may have one name. */
function addUpload(run: Run, file: File, number: number): Upload {
  const hash = run.add(`hash ${number}: ${file.name}`, {
    uses: { disk: 1 },
    run: () => sha256(file),
  });
  const send = run.add(`send ${number}: ${file.name}`, {
    needs: hash.name,
    uses: { network: 1 },
    // In an application: fetch(url, { method: "PUT", body: file, signal: body.signal })
    run: (body) => work(Math.min(1000 + file.size / 500, 8000), body),
  });
  return { file, hash, send };
}

function Row({ run, file, hash, send }: Upload & { run: Run }): ReactElement {
  const hashing = useTask(run, hash.name);
  const sending = useTask(run, send.name);
  return (
    <li>
      <span>
        <b>{file.name}</b>
        <small>
          <code>{String(hashing?.result ?? hashing?.error ?? "…")}</code>
        </small>
      </span>
      <progress value={sending?.progress ?? 0} aria-label={`${file.name} sent`} />
      <span className={sending?.state === "done" ? "good" : undefined}>{sending?.state}</span>
      <button type="button" disabled={sending?.endedAt !== undefined} onClick={() => send.cancel()}>
        Cancel
      </button>
    </li>
  );
}

const samples = (): File[] =>
  ["alps", "bay", "city", "dunes"].map((name) => new File([name.repeat(300_000)], `${name}.txt`));

function Uploader(): ReactElement {
  const { run } = usePlan(plan);
  const [uploads, setUploads] = useState<Upload[]>([]);

  function add(files: Iterable<File>): void {
    if (!run) return;
    const added = [...files].map((file, at) => addUpload(run, file, uploads.length + at + 1));
    setUploads([...uploads, ...added]);
  }

  function drop(event: DragEvent): void {
    event.preventDefault();
    add(event.dataTransfer.files);
  }

  return (
    <>
      <section
        className="card"
        aria-label="Uploads"
        onDragOver={(event) => event.preventDefault()}
        onDrop={drop}
      >
        <div className="row drop">
          Drop files here, or
          <label>
            Choose files
            <input
              type="file"
              multiple
              onChange={({ target }) => {
                add(target.files ?? []);
                target.value = "";
              }}
            />
          </label>
          <button type="button" className="primary" onClick={() => add(samples())}>
            Add samples
          </button>
        </div>
        <ul className="files">
          {run && uploads.map((upload) => <Row key={upload.send.name} run={run} {...upload} />)}
        </ul>
      </section>
      <RunView run={run} height={620} />
    </>
  );
}

export default {
  title: "File uploader",
  component: Uploader,
  parameters: {
    hint: "Add files, add more meanwhile, and cancel one. Each is hashed by Web Crypto, and two are sent at a time. Sending is simulated: no file leaves the page.",
  },
} satisfies Meta;

export const FileUploader = { name: "File uploader" };
