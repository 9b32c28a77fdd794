import { PlanError, type RunOf, type RunOptions } from "../../index.js";
import {
  type Expectation,
  Fields,
  followChains,
  hasMethods,
  ledgerOf,
  parseRun,
  prepare,
  quote,
  RECORD,
  rename,
  STORED,
  saveFromEntries,
  timeOn,
} from "../../internal.js";
import { readLog } from "../log/read-log.js";
import type { RecordStore } from "../record-store.js";
import { decodeEntries } from "./entry-text.js";
import { newRenames, PLAN, STRING } from "./open-run.js";
import { forReading, makeReadOnly } from "./read-only.js";

const READABLE: Expectation<object> = [
  "a store that has a `read` method",
  (it) => hasMethods(it, "read"),
];

/** `live`, `renamed` and `clock` are as the run's owner passes them to `openRun`. */
export interface ReadRunOptions extends Pick<RunOptions, "live" | "renamed" | "clock"> {
  /** Only its `read` is called, so a page can give one that fetches the records from a server. */
  store: Pick<RecordStore, "read">;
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
  fields.required("store", store, READABLE);
  fields.required("key", key, STRING);
  parseRun({ renamed, live, clock });
  const records = (await store.read?.(key)) ?? [];
  const contents = await readLog({ read: () => records });
  if (contents.commit === 0) throw new PlanError("no-value", `The key ${quote(key)} has no run.`);
  const entries = decodeEntries(contents.entries);
  const stored = saveFromEntries(entries)[STORED];
  const renames = newRenames(entries, renamed);
  const { run } = prepare(plan, {
    resume: forReading(stored),
    renamed: renames,
    live,
    clock: { now: () => timeOn(clock), setTimeout(): void {}, clearTimeout(): void {} },
  });
  makeReadOnly(run, rename(stored, followChains(renames, ledgerOf(run).constants)));
  return run as never;
}
