import { isDeepStrictEqual } from "node:util";
import { ABORTED } from "./live-plan.js";
import { CAPACITIES, RATE } from "./scripts.js";

/** Whether every `field=value` in a text is as in this input. */
export const comesFrom = (text, input) =>
  !text.includes(ABORTED) &&
  [...text.matchAll(/(\w)=(\d)/g)].every(([, field, value]) => input[field] === Number(value));

/** Watches the calls of a live run's bodies, and lists each broken promise in `faults`. */
export class LiveObserver {
  faults = [];
  /** Every input that the run has had. */
  inputs = [];
  /** The tasks whose bodies throw, whatever their input. */
  broken = new Set();
  /** The tasks that a command since the run last settled may have caused to be called again. */
  #affected = new Set();
  /** By task, the `results` of its last success, until it has another cause to be called. */
  #lastResults = new Map();
  #causes = new Map();
  #called = new Set();
  #calls = new Set();
  #rateUses = [];

  constructor(script, tasks, clock) {
    Object.assign(this, { script, tasks, clock });
  }

  isBroken(name) {
    return this.broken.has(name);
  }

  /** Notes that these tasks are due to run again, and so may all that depend on them. */
  expectCalls(names) {
    const reached = new Set(names);
    for (const name of names) this.forget(name);
    for (const { name, upstream } of this.tasks) {
      if (upstream.some((it) => reached.has(it))) reached.add(name);
    }
    for (const name of reached) this.#affected.add(name);
  }

  forget(name) {
    this.#lastResults.delete(name);
    this.#causes.set(name, (this.#causes.get(name) ?? 0) + 1);
  }

  onSettled() {
    this.#affected.clear();
  }

  /** A task that is still waiting has yet to answer the commands so far. */
  keepAffected(name) {
    this.#affected.add(name);
  }

  onCall(task, { name, attempt, results, signal }) {
    const { links } = task;
    if (this.#called.has(name) && attempt === 1 && !this.#affected.has(name)) {
      this.faults.push(`${name} was called again, though nothing affected it`);
    }
    const readsNothing = links.in.length === 0 && !task.child && !links.quorum;
    if (
      readsNothing &&
      !task.topic &&
      isDeepStrictEqual(this.#lastResults.get(name), { ...results })
    ) {
      this.faults.push(`${name} was called again with the same needs`);
    }
    if ([...this.#calls].some((it) => it.name === name)) this.faults.push(`${name} runs twice`);
    this.#called.add(name);
    this.#lastResults.delete(name);
    const causes = this.#causes.get(name);

    const key = this.inputs.at(-1)[task.keyField];
    const call = { name, key, uses: links.uses, reads: 0, hasLent: false };
    signal.addEventListener("abort", () => Object.assign(call, { hasLent: call.reads > 0 }));
    this.#calls.add(call);
    if (links.uses?.api) this.#rateUses.push(this.clock.now());
    this.#checkLimits();

    let seen = "";
    return {
      see: (text) => {
        seen += ` ${text}`;
        if (!signal.aborted && !this.inputs.some((input) => comesFrom(seen, input))) {
          this.faults.push(`${name} saw a mix:${seen}`);
        }
        this.#checkLimits();
        return text;
      },
      read: (promise) => {
        call.reads++;
        return promise.finally(() => call.reads--);
      },
      succeed: (value) => {
        if (causes === this.#causes.get(name)) this.#lastResults.set(name, { ...results });
        return value;
      },
      end: () => this.#calls.delete(call),
    };
  }

  #checkLimits() {
    const calls = [...this.#calls];
    const withSlot = calls.filter(({ reads, hasLent }) => reads === 0 && !hasLent);
    if (withSlot.length > this.script.concurrency) this.faults.push("too many bodies at work");
    for (const [name, limit] of Object.entries(CAPACITIES)) {
      const used = calls.reduce((sum, { uses }) => sum + (uses?.[name] ?? 0), 0);
      if (used > limit) this.faults.push(`too much of ${name}`);
    }
    const keys = calls.map(({ key }) => key).filter((key) => key !== undefined);
    if (new Set(keys).size < keys.length) this.faults.push("two bodies have one key");
    const recent = this.#rateUses.filter((at) => at > this.clock.now() - RATE.per);
    if (recent.length > RATE.limit) this.faults.push("over the rate limit");
  }
}
