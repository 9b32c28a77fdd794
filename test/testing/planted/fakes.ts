/** A key-value store. Only `increment` and `setIfAbsent` are atomic. */
export function createFakeDb(initial = {}) {
  const rows = new Map(Object.entries(initial));
  return {
    rows,
    get: async (key) => rows.get(key),
    set: async (key, value) => void rows.set(key, value),
    increment: async (key, by) => void rows.set(key, rows.get(key) + by),
    setIfAbsent: async (key, value) => !rows.has(key) && !!rows.set(key, value),
  };
}

/** A payment service. A charge that repeats a key is ignored, and so is a refund of an unknown one. */
export function createFakeBank() {
  const charges = [];
  return {
    charges,
    async charge(amount, key?) {
      if (!key || !charges.some((it) => it.key === key)) charges.push({ amount, key });
      return { key };
    },
    async refund(key) {
      const at = charges.findIndex((it) => it.key === key);
      if (at >= 0) charges.splice(at, 1);
    },
  };
}

/** Locks by name, which are granted in the order that they were asked for. */
export function createFakeLocks() {
  const queues = new Map();
  return {
    async acquire(name) {
      const queue = queues.get(name) ?? [];
      queues.set(name, queue);
      await new Promise((grant) => queue.push(grant) === 1 && grant());
    },
    async release(name) {
      queues.get(name).shift();
      queues.get(name)[0]?.();
    },
  };
}

/** Tasks named "prefix0", "prefix1" and so on. */
export const numbered = (prefix, count, define) =>
  Object.fromEntries(Array.from({ length: count }, (_, at) => [prefix + at, define(at)]));
