import type { Run } from "../index.js";
import { ledgerOf } from "../internal.js";
import { createBatchedStore } from "./batched-store.js";
import { selectNames } from "./selectors.js";
import type { Store } from "./store.js";

export function createNamesStore(run: Run): Store<readonly string[]> {
  const names = selectNames();
  return createBatchedStore(run, () => names(ledgerOf(run)));
}
