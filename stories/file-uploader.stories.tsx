import type { Meta } from "@storybook/react-vite";
import { openDB } from "idb";
import { type BodyContext, createPlan, type RunOf } from "planchart";
import { indexedDbStore, type OpenedRun } from "planchart/persist";
import { useOpenRun, useTask, useTaskNames } from "planchart/react";
import { RunView } from "planchart/view";
import { type DragEvent, type ReactElement, useMemo, useState } from "react";
import { Outage, request } from "./server/client.js";
import "./file-uploader.css";

const PART_BYTES = 256 * 1024;
const KEY = "uploads";

type Receipt = { received: number; sha256: string };

/** The run's store holds the list and the checkpoints. The files wait in a database of their own. */
const store = indexedDbStore("planchart-uploads");
const openFiles = () =>
  openDB("planchart-files", 1, { upgrade: (database) => void database.createObjectStore("files") });
let files: ReturnType<typeof openFiles> | undefined;
const fileDatabase = () => (files ??= openFiles());

/** Sends a file in parts, and goes on from the last part that the server confirmed. */
async function send(context: BodyContext & { resumeFrom: number | undefined }) {
  const { name, resumeFrom, checkpoint, progress, signal } = context;
  const file: File | undefined = await (await fileDatabase()).get("files", name);
  if (!file) throw new Error("The browser no longer has this file.");
  let offset = resumeFrom ?? 0;
  while (true) {
    const query = new URLSearchParams({ id: name, offset: String(offset) });
    const body = file.slice(offset, offset + PART_BYTES);
    const receipt = await request<Receipt>(`uploads?${query}`, { method: "PUT", body, signal });
    if (receipt.received >= file.size) return receipt;
    offset = receipt.received;
    checkpoint(offset);
    progress(offset / file.size);
  }
}

const upload = { uses: { network: 1 }, run: send };

const plan = createPlan({
  id: "uploads",
  open: true,
  resources: { network: 2 },
  types: {} as { added: Receipt },
  load: () => upload,
});

type Uploads = OpenedRun<RunOf<typeof plan>>;

/** A task's name begins with an id, since two files may have one name. */
const nameFor = (file: File): string => `${crypto.randomUUID().slice(0, 8)} ${file.name}`;
const fileNameIn = (name: string): string => name.slice(name.indexOf(" ") + 1);

const NOTICES: Record<string, string> = {
  opening: "Opening…",
  waiting: "Waiting: another tab has the uploads",
};

/** A failed file is not finished, since it waits for its Retry. */
async function clearFinished(run: Uploads, names: readonly string[]): Promise<void> {
  const finished = names.filter((name) => ["done", "cancelled"].includes(run.task(name).state));
  for (const name of finished) run.task(name).remove();
  // Until the store knows, a reload would bring back rows that need their files.
  await run.stored();
  for (const name of finished) await (await fileDatabase()).delete("files", name);
}

/** It cancels the files and not the run, which would end the list for good. */
function cancelAll(run: Uploads, names: readonly string[]): void {
  for (const name of names) run.task(name).cancel();
}

function Row({ run, name }: { run: Uploads; name: string }): ReactElement | undefined {
  const task = useTask(run, name);
  const handle = useMemo(() => run.task(name), [run, name]);
  if (!task) return undefined;
  const { state, paused, progress, endedAt } = task;
  const [label, act] =
    endedAt !== undefined
      ? ["Retry", handle.retry]
      : paused
        ? ["Resume", handle.resume]
        : ["Pause", handle.pause];
  return (
    <li>
      <span>
        <b>{fileNameIn(name)}</b>
        {state === "done" && (
          <small>
            <code>{task.result.sha256}</code>
          </small>
        )}
        {state === "failed" && <small className="bad">{(task.error as Error).message}</small>}
      </span>
      <progress value={progress} aria-label={`${fileNameIn(name)} sent`} />
      <span className={state === "done" ? "good" : undefined}>{paused ? "paused" : state}</span>
      <span className="row">
        <button type="button" disabled={state === "done"} onClick={() => act()}>
          {label}
        </button>
        <button type="button" disabled={endedAt !== undefined} onClick={() => handle.cancel()}>
          Cancel
        </button>
      </span>
    </li>
  );
}

const samples = (): File[] =>
  ["alps", "city", "dune"].map((name) => new File([name.repeat(2_000_000)], `${name}.txt`));

function Uploader(): ReactElement {
  const { run, status, error } = useOpenRun(plan, { store, key: KEY, create: true });
  const notice = run ? "This tab has the uploads" : (NOTICES[status] ?? String(error));
  const names = useTaskNames(run);
  const [refusal, setRefusal] = useState<string>();

  async function add(chosen: File[]): Promise<void> {
    setRefusal(undefined);
    for (const file of chosen) {
      try {
        if (!run) throw new Error("This tab does not have the uploads.");
        const name = nameFor(file);
        await (await fileDatabase()).put("files", file, name);
        run.add(name, upload);
      } catch (error) {
        setRefusal(`${file.name} was not added. ${(error as Error).message}`);
      }
    }
  }

  function drop(event: DragEvent): void {
    event.preventDefault();
    void add([...event.dataTransfer.files]);
  }

  return (
    <>
      <section
        className="card"
        aria-label="Uploads"
        onDragOver={(event) => event.preventDefault()}
        onDrop={drop}
      >
        <div className="row">
          <button type="button" onClick={() => location.reload()}>
            Reload the page
          </button>
          <button type="button" onClick={() => void open(location.href, "_blank", "noopener")}>
            Open another tab
          </button>
          <Outage />
          <output>{notice}</output>
        </div>
        {run && (
          <div className="row drop">
            Drop files here, or
            <label>
              Choose files
              <input
                type="file"
                multiple
                onChange={({ target }) => {
                  void add([...(target.files ?? [])]);
                  target.value = "";
                }}
              />
            </label>
            <button type="button" className="primary" onClick={() => add(samples())}>
              Add samples
            </button>
            <button type="button" onClick={() => clearFinished(run, names)}>
              Clear finished
            </button>
            <button type="button" onClick={() => cancelAll(run, names)}>
              Cancel all
            </button>
          </div>
        )}
        {refusal && (
          <p role="alert" className="bad">
            {refusal}
          </p>
        )}
        <ul className="files">
          {run && names.map((name) => <Row key={name} run={run} name={name} />)}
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
    hint: "Add files, and pause, cancel or retry one. Reload the page midway, and each goes on from its last part. A second tab waits until the first is closed or follows a link. The server keeps only each file's hash.",
  },
} satisfies Meta;

export const FileUploader = { name: "File uploader" };
