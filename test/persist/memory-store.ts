import { PlanError } from "planchart";

/**
 * A store in memory. `logs` has each key's records. `beforeAppend(record)` may wait or throw, to make
 * the store slow or failing.
 */
export function createMemoryStore(logs = new Map<string, string[]>()) {
  const owners = new Map();
  const store = {
    logs,
    beforeAppend: (_record: string): unknown => undefined,
    async open(key, { wait, signal = undefined }) {
      while (owners.has(key)) {
        if (!wait) return undefined;
        await new Promise((resolve, reject) => {
          owners.get(key).push(resolve);
          signal?.addEventListener("abort", () => reject(signal.reason));
        });
      }
      const waiters = [];
      owners.set(key, waiters);
      return {
        read: () => logs.get(key) ?? [],
        async append(record) {
          await store.beforeAppend(record);
          if (!logs.has(key)) logs.set(key, []);
          logs.get(key).push(record);
        },
        replace: async (records) => void logs.set(key, [...records]),
        async close() {
          owners.delete(key);
          for (const wake of waiters) wake();
        },
      };
    },
    keys: async () => [...logs.keys()].sort(),
    async remove(key) {
      if (owners.has(key)) throw new PlanError("locked", "The key is open.");
      logs.delete(key);
    },
  };
  return store;
}
