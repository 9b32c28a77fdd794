import type { ResourceSpec } from "../../machines/plan/state/spec.js";
import { markRaw } from "../run/mark-raw.js";
import type { PoolHost } from "../run/pool/pool-client.js";
import { PoolClient } from "../run/pool/pool-client.js";
import { PoolState } from "../run/pool/pool-state.js";
import type { PoolsPort } from "../run/task/task-port.js";
import type { Pool, PoolOptions } from "../run/types/pool.js";
import { POOL } from "../run/types/pool.js";
import {
  AMOUNT,
  BOOLEAN,
  Fields,
  inMilliseconds,
  NOT_NEGATIVE,
  POSITIVE,
  RECORD,
  WINDOW,
} from "./fields.js";

/**
 * Makes a limit that runs share, within one process. Give it to each plan as a resource.
 *
 * @example
 * const db = createPool({ limit: 10 });
 * const plan = createPlan({ resources: { db } }).task("rows", { uses: { db: 1 }, run: query });
 */
export function createPool(given: PoolOptions): Pool {
  const fields = new Fields("Pool");
  const options = fields.required("options", given, RECORD);
  fields.only(options, ["limit", "per", "keyed"]);
  const limit = fields.required("limit", options.limit, POSITIVE);
  const per = fields.optional("per", options.per, inMilliseconds(WINDOW));
  const keyed = fields.optional("keyed", options.keyed, BOOLEAN) ?? false;
  const state = new PoolState(limit, per, keyed);
  const checkKey = (method: string, key: string | undefined): string | undefined => {
    if (key !== undefined && !keyed)
      fields.refuse(method, "was given a key, but the pool is not `keyed`.");
    return fields.optional<string>("key", key, ["a string", (value) => typeof value === "string"]);
  };
  const pool: Pool = {
    get limit(): number {
      return state.limit;
    },
    get used(): number {
      return state.used;
    },
    get waiting(): number {
      return state.waiting;
    },
    setLimit(value, key) {
      state.setLimit(fields.required("limit", value, NOT_NEGATIVE), checkKey("setLimit", key));
    },
    hold(ms, key) {
      checkKey("hold", key);
      state.hold(fields.required("hold", ms, inMilliseconds(AMOUNT)), key);
    },
  };
  const connect = (run: PoolHost): PoolsPort => new PoolClient(run);
  const spec: ResourceSpec = { limit, per, keyed, pool: Object.assign(state, { connect }) };
  return markRaw(Object.defineProperty(pool, POOL, { value: spec }));
}
