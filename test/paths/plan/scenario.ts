import { createPlan } from "planchart";

/** A small plan, all that may happen to it, and what must come of that. */
export interface Scenario {
  options?: object;
  /**
   * Task definitions, with two fields in place of `run`. `does` is what each attempt may do, in
   * order. `ends` is how it may end, at any point: by default it returns its name, or throws.
   */
  tasks: Record<string, { does?: object[]; ends?: object[]; [field: string]: unknown }>;
  /** What the user may ask at any point, as often as they like. A `publish` is made once. */
  commands?: object[];
  /** Every way that the run can end: its status, then each task's state or reason code. */
  outcomes: string[];
  /** Every order in which bodies can start. "a@10" is a start at 10 ms, and "a" one at 0. */
  starts?: string[];
  /** Every answer that a body's read can get. Default: none. */
  answers?: string[];
}

export const gets = (topic) => ({ act: "gets", topic });
export const streams = (topic) => ({ act: "streams", topic });
export const leaves = { act: "leaves" };
export const publishes = (topic, value) => ({ act: "publishes", topic, value });
export const reports = (progress) => ({ act: "reports", progress });

/** With no value, a body returns its own name. */
export const returns = (value?) => ({ state: "done", value });
export const throws = { state: "failed" };

/** A task whose body never throws. */
export const sound = (fields = {}) => ({ ends: [returns()], ...fields });

export const cancel = { type: "cancel" };
export const pause = { type: "pause" };
export const resume = { type: "resume" };

export const startOf = (name, at) => (at > 0 ? `${name}@${at}` : name);

export const graceOf = (scenario) => scenario.options?.grace ?? 5000;

export const retryOf = ({ retry = 0 }) =>
  typeof retry === "number" ? { times: retry, delay: 0 } : retry;

/** The scenario's plan, with one body for all of its tasks. */
export function planOf({ options, tasks }, run) {
  const definitions = Object.entries(tasks).map(([name, { does, ends, ...fields }]) => [
    name,
    { ...fields, run },
  ]);
  return createPlan({ ...options, tasks: Object.fromEntries(definitions) });
}
