import { PlanError, type RunOf, type RunOptions } from "../../index.js";
import {
  Fields,
  hasMethods,
  hostOfRun,
  parseRun,
  prepare,
  quote,
  RECORD,
  saveFromEntries,
  timeOn,
} from "../../internal.js";
import { readLog } from "../log/read-log.js";
import type { RecordStore } from "../record-store.js";
import { decodeEntries } from "./entry-text.js";
import { newRenames, PLAN, STORE, STRING } from "./open-run.js";

/** `live`, `renamed` and `clock` are as the run's owner passes them to `openRun`. */
export interface ReadRunOptions extends Pick<RunOptions, "live" | "renamed" | "clock"> {
  store: RecordStore;
  key: string;
}

/**
 * The stored run of a key as it stands, for `report`, `explain` and the view. It takes no lock, calls
 * no body, never changes, and refuses commands. It rejects with `no-value` if the key has no run.
 *
 * @example
 * const { status, tasks } = (await readRun(checkout, { store, key: order.id })).report();
 */
export async function readRun<Plan extends { start(...options: never): unknown }>(
  plan: Plan,
  options: ReadRunOptions,
): Promise<RunOf<Plan>> {
  const fields = new Fields("readRun");
  fields.required("plan", plan, PLAN);
  fields.only(fields.required("options", options, RECORD), [
    "store",
    "key",
    "live",
    "renamed",
    "clock",
  ]);
  const { store, key, renamed, live, clock = globalThis } = options;
  fields.required("store", store, STORE);
  fields.required("key", key, STRING);
  parseRun({ renamed, live, clock });
  if (!hasMethods(store, "read"))
    fields.refuse("store", "has no `read` method, and so cannot be read without its lock.");
  const records = (await store.read?.(key)) ?? [];
  const contents = await readLog({ read: () => records });
  if (contents.commit === 0) throw new PlanError("no-value", `The key ${quote(key)} has no run.`);
  const entries = decodeEntries(contents.entries);
  const { run } = prepare(plan, {
    resume: { ...saveFromEntries(entries), isForReading: true, onMissing(): void {} },
    renamed: newRenames(entries, renamed),
    live,
    clock: { now: () => timeOn(clock), setTimeout(): void {}, clearTimeout(): void {} },
  });
  hostOfRun(run).makeReadOnly();
  return run as never;
}
