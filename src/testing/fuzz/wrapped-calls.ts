import { copyData, handled, isSameData, quote, tagOf } from "../../internal.js";
import { ConditionWaiter } from "../condition-waiter.js";
import type { Position } from "./point.js";
import type { PointSet } from "./point-set.js";
import { shortHash } from "./random.js";
import type { Intercept } from "./wrap.js";

/** What a search has found out about wrapped functions. */
export interface KnownFunctions {
  /** The methods, by `shortHash`, that are not declared `async` but have returned a promise. */
  readonly returnPromises: Set<string>;
  /** Whether a call that is still open after its step has ever ended by itself, in real time. */
  readonly endsByItself: Map<string, boolean>;
}

/** A wrapped call that has had its effect, and whose promise has not settled. */
export interface OpenCall {
  readonly label: string;
  readonly position: Position;
  hasTimedOut?: boolean;
}

/** Not any thenable, nor a promise with methods of its own, since the caller may go on with those. */
const isPromise = (value: unknown): boolean =>
  tagOf(value) === "Promise" &&
  !Object.values(value as object).some((it) => typeof it === "function");

const injected = (label: string, what: string): Error =>
  new Error(`The call of ${quote(label)} ${what}, in a failure that fuzzPlan injected.`);

/** Turns each call of a wrapped function in one run into two points: its effect and its reply. */
export class WrappedCalls {
  readonly open = new Set<OpenCall>();
  /** What was known as the run began. It must not change within the run, or no replay would fit. */
  readonly returnPromises: ReadonlySet<string>;
  readonly #waiter = new ConditionWaiter();

  constructor(
    private readonly points: PointSet,
    private readonly known: KnownFunctions,
  ) {
    this.returnPromises = new Set(known.returnPromises);
  }

  readonly intercept: Intercept = (call, { label, args, isAsync }) => {
    const { position, isActive } = this.points;
    if (isActive && (isAsync || this.returnPromises.has(shortHash(label))))
      return handled(this.#perform(call, { label, position }, args));
    const returned = call(args);
    if (!isPromise(returned)) return returned;
    if (!isAsync) this.known.returnPromises.add(shortHash(label));
    return isActive ? handled(this.#reply(returned, { label, position })) : returned;
  };

  /**
   * Gives wrapped functions that do real I/O up to `ms` to end, so that nothing else happens
   * meanwhile, and says if one has. A function that has never ended by itself waits for another
   * step, as a lock does, and is not given that time again. With `again`, a call that has had its
   * time gets more.
   */
  async waitForRealWork(ms: number, again = false): Promise<boolean> {
    const { open } = this;
    const { endsByItself } = this.known;
    const controlled = this.points.waiting.filter((it) => it.isInCall).map((it) => it.thread);
    const calls = [...open].filter(
      ({ label, position, hasTimedOut }) =>
        endsByItself.get(label) !== false &&
        (again || !hasTimedOut) &&
        !controlled.includes(position.thread),
    );
    if (calls.length === 0) return false;
    await this.#waiter.until(() => calls.some((call) => !open.has(call)), ms);
    const ended = calls.filter((call) => !open.has(call));
    for (const { label } of ended) endsByItself.set(label, true);
    if (ended.length > 0) return true;
    for (const call of calls) {
      call.hasTimedOut = true;
      endsByItself.set(call.label, endsByItself.get(call.label) ?? false);
    }
    return false;
  }

  async #perform(
    call: (args: unknown[]) => unknown,
    open: OpenCall,
    args: unknown[],
  ): Promise<unknown> {
    const { label, position } = open;
    const atCall = copyData(args);
    if (await this.points.wait("effect", label, position, atCall)) throw injected(label, "failed");
    // The caller may have changed an argument since, which a real function would not have seen.
    const given = args.map((it, at) => (isSameData(it, atCall[at]) ? it : atCall[at]));
    this.points.position = { thread: position.thread, isInCall: true };
    return this.#reply(new Promise((resolve) => resolve(call(given))), open);
  }

  async #reply(returned: unknown, call: OpenCall): Promise<unknown> {
    const { label, position } = call;
    this.open.add(call);
    const [outcome] = await Promise.allSettled([returned]);
    this.open.delete(call);
    const released = this.points.wait("reply", label, position);
    this.#waiter.notify();
    if (await released) throw injected(label, "lost its reply");
    if (outcome.status === "rejected") throw outcome.reason;
    return outcome.value;
  }
}
