import type { Run } from "../index.js";
import { copyForComparing, isPlainObject, isSameInOrder, ledgerOf } from "../internal.js";
import type { Store } from "../store/store.js";
import { findOutdated, type Outdated } from "./outdated.js";
import type { UnstableFields } from "./unstable-fields.js";

/** The options of one render. */
interface Given {
  readonly input?: unknown;
}

/** React renders a waiting update again after every other. One that it has not rendered for this long is gone. */
const PATIENCE_MS = 500;

export const isGoingOn = ({ status }: Run): boolean => status === "running" || status === "paused";

export const isLive = (run: Run): boolean => ledgerOf(run).constants.plan.live;

const spread = (input: unknown): unknown => (isPlainObject(input) ? { ...input } : input);

/**
 * Brings the `input` of `usePlan` to a live run. A render must not change the run, so the update
 * follows its commit. Meanwhile the hooks leave out what that update will take back.
 *
 * React may not commit a render that `useResult` suspends, as in a transition. Then the run gets the
 * input ahead of the commit, and goes back to the committed one if React drops that render.
 */
class InputFollower {
  readonly #listeners = new Set<() => void>();
  /** A copy of the hook's input when it was last acted on, which no change in place reaches. */
  #seen: unknown;
  /** The latest render, if the run lacks its input. */
  #pending: Given | undefined;
  #committed: Given | undefined;
  #followed: Given | undefined;
  /** Set while the run is ahead of the committed input. */
  #behind: Given | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  /** A component that has yet to mount cannot give its run an input for `useResult` to wait on. */
  #canUpdate = false;
  #found: { keys: unknown[]; pending: Outdated | undefined; all: Outdated | undefined } | undefined;

  constructor(
    private readonly run: Run,
    private readonly unstable: UnstableFields,
    seen: Given,
    /** Starts a run from `hydrate` if that is due and allowed, and says whether it has started. */
    private readonly ensureStarted: () => boolean = () => true,
  ) {
    this.#seen = isLive(run) ? copyForComparing(spread(seen.input)) : undefined;
  }

  render(given: Given, canUpdate: boolean): void {
    this.#canUpdate = canUpdate;
    // To leave out what an unstable input changes would cause the next render, without end.
    this.#pending = this.#isNew(given) && !this.unstable.hasWarned ? given : undefined;
    if (this.#behind) this.#awaitRender(this.#pending !== undefined);
  }

  commit(given: Given): void {
    this.#committed = given;
  }

  /** Called after a commit. Returns whether the run was updated. */
  follow(given: Given): boolean {
    if (given === this.#followed || !("input" in given) || !isLive(this.run)) return false;
    this.#followed = given;
    const isStillBehind = this.#behind && isSameInOrder(this.#behind.input, spread(given.input));
    return !isStillBehind && this.#catchUp(given);
  }

  /** Called after a commit of any hook. If its owner's render was no part of that, React will repeat it. */
  dropUncommitted(): void {
    if (!this.#pending || !this.#committed || this.#pending === this.#committed) return;
    this.#pending = undefined;
    this.#notify();
  }

  /** What the hooks that do not suspend leave out. */
  get outdated(): Outdated | undefined {
    return this.#find()?.all;
  }

  isAboutToRerun(name: string): boolean {
    return this.#canUpdate && !!this.#find()?.pending?.tasks.has(name);
  }

  /** The promise for a `useResult` that suspends, given the way to wait for its task as the run stands. */
  waitFor(name: string, untilSettled: () => Promise<void>): Promise<void> {
    const given = this.isAboutToRerun(name) ? this.#pending : undefined;
    const hurried = Promise.resolve().then(() => this.#hurry(given));
    if (!given) return untilSettled();
    return hurried.then(async (hasUpdated) => {
      if (!hasUpdated && this.isAboutToRerun(name))
        return new Promise<void>((resolve) => this.onceUpToDate(resolve));
      await untilSettled();
      if (this.#behind) this.#awaitRender(true);
    });
  }

  /** A store's `subscribe` that also tells when the hooks have less to leave out. */
  alongWith(subscribe: Store<unknown>["subscribe"]): Store<unknown>["subscribe"] {
    return (listener) => {
      const unsubscribe = subscribe(listener);
      this.#listeners.add(listener);
      return () => {
        this.#listeners.delete(listener);
        unsubscribe();
      };
    };
  }

  /** Calls the listener at the next such change. Returns how to stop waiting. */
  onceUpToDate(listener: () => void): () => void {
    const stop = (): void => void this.#listeners.delete(once);
    const once = (): void => {
      stop();
      listener();
    };
    this.#listeners.add(once);
    return stop;
  }

  #isNew(given: Given): boolean {
    const mayFollow = "input" in given && isLive(this.run) && isGoingOn(this.run);
    return mayFollow && !isSameInOrder(this.#seen, spread(given.input));
  }

  #find(): { pending: Outdated | undefined; all: Outdated | undefined } | undefined {
    const [pending, behind] = [this.#pending, this.#behind];
    if ((!pending && !behind) || !isGoingOn(this.run)) return undefined;
    const keys = [ledgerOf(this.run), pending, behind];
    if (!this.#found?.keys.every((key, at) => key === keys[at])) {
      const inputs = pending ? [pending.input] : [];
      const ofPending = findOutdated(this.run, inputs);
      const all = behind ? findOutdated(this.run, [...inputs, behind.input]) : ofPending;
      this.#found = { keys, pending: ofPending, all };
    }
    return this.#found;
  }

  /** Gives the run the input of a render that is suspended. Returns whether it did. */
  #hurry(given: Given | undefined): boolean {
    if (!this.ensureStarted() || !given || given !== this.#pending) return false;
    if (this.#behind && isSameInOrder(this.#behind.input, spread(given.input))) return false;
    if (this.#committed && this.#committed !== given) this.#behind ??= { input: this.#seen };
    this.#awaitRender(false);
    return this.#update(given, true);
  }

  /** Starts or ends the wait for React to show that it still wants the input which the run has. */
  #awaitRender(isInDoubt: boolean): void {
    if (!isInDoubt) {
      clearTimeout(this.#timer);
      this.#timer = undefined;
    } else this.#timer ??= setTimeout(() => this.#catchUp(this.#committed as Given), PATIENCE_MS);
  }

  #catchUp(committed: Given): boolean {
    const wasBehind = this.#behind !== undefined;
    this.#behind = undefined;
    this.#awaitRender(false);
    return this.#update(committed, wasBehind);
  }

  #update(given: Given, mustNotify: boolean): boolean {
    const [isNew, wasPending] = [this.#isNew(given), this.#pending !== undefined];
    this.#pending = this.#found = undefined;
    if (isGoingOn(this.run)) this.unstable.note(this.#seen, given.input);
    if (isNew) {
      this.#seen = copyForComparing(spread(given.input));
      this.run.update(given.input);
    }
    if (wasPending || mustNotify) this.#notify();
    return isNew;
  }

  #notify(): void {
    for (const listener of [...this.#listeners]) listener();
  }
}

const followers = new WeakMap<Run, InputFollower>();

export function followInputOf(...given: ConstructorParameters<typeof InputFollower>): void {
  followers.set(given[0], new InputFollower(...given));
}

/** Only a run that `usePlan` owns has one. */
export const followerOf = (run: Run | undefined): InputFollower | undefined =>
  run && followers.get(run);

export const outdatedIn = (run: Run | undefined): Outdated | undefined => followerOf(run)?.outdated;
