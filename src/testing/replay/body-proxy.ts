import type { BodyContext } from "../../index.js";
import { declaredTopic, defer, quote, type TaskSpec } from "../../internal.js";
import { callBody } from "../call-body.js";
import { withFields } from "../with-fields.js";
import { ReadProxy } from "./read-proxy.js";
import type { StreamPlaces } from "./stream-places.js";

type BodyEnding = { ok: true; value: unknown } | { ok: false; error: unknown };

/** What a proxy needs of its replay. */
interface ReplayPort {
  /** The body has published, ended or made a call that the model does not see. */
  onChange(): void;
  onStream(topic: string): void;
  isBuffered(topic: string): boolean;
  readonly places: StreamPlaces;
}

/** A name by which a body can mean a topic. */
const localName = (topics: TaskSpec["in"], topic: string): string =>
  [...topics].find(([, it]) => it === topic)?.[0] ?? topic;

/**
 * Stands between one attempt of a real body and its run. The run sees reads, events and an ending
 * only when the path says so, and the body gets what those reads have brought.
 */
export class BodyProxy {
  /** How the real body ended, once it has. */
  ending: BodyEnding | undefined;
  /** The first error of a read. */
  thrown: { error: unknown } | undefined;
  /** Says what the body called that no path allows for. */
  unsupportedCall: string | undefined;
  /** Whether the run has been given its ending. */
  hasReported = false;
  #isCalled = false;
  readonly #outcome = defer<unknown>();
  readonly #stopped = defer<never>();
  readonly #controller = new AbortController();
  readonly #readProxies = new Map<string, ReadProxy>();
  /** Topics whose events go straight through, because the path has let the first one go. */
  readonly #released = new Set<string>();
  readonly #held = new Map<string, unknown[]>();

  /** `reads` are the topics that the path may have it read. */
  constructor(
    readonly spec: TaskSpec,
    private readonly context: BodyContext,
    reads: readonly string[],
    private readonly replay: ReplayPort,
  ) {
    for (const topic of reads) this.#readProxies.set(topic, this.#createReadProxy(topic));
    context.signal.addEventListener("abort", () => this.abort(context.signal.reason));
  }

  /** What the run awaits. */
  get outcome(): Promise<unknown> {
    return this.#outcome.promise;
  }

  get isAborted(): boolean {
    return this.context.signal.aborted;
  }

  get isRunning(): boolean {
    return this.#isCalled && !this.ending;
  }

  /** A topic that the body has asked for before the path has it read. */
  get earlyRead(): string | undefined {
    return [...this.#readProxies].find(([, proxy]) => proxy.isEarly)?.[0];
  }

  /** What the real body has returned, if it has. */
  get result(): unknown {
    return this.ending?.ok ? this.ending.value : undefined;
  }

  /** The topics that the body has published to, unknown to the run. */
  get heldTopics(): string[] {
    return [...this.#held.keys()];
  }

  call(): void {
    const end = (ending: BodyEnding): void => {
      this.ending = ending;
      this.replay.onChange();
    };
    this.#isCalled = true;
    callBody(this.spec, this.#contextForBody()).then(
      (value) => end({ ok: true, value }),
      (error) => end({ ok: false, error }),
    );
  }

  /** Tells the real body to stop. */
  abort(reason: unknown): void {
    this.#stopped.reject(reason);
    if (this.isRunning || this.isAborted) this.#controller.abort(reason);
  }

  /** Makes a read on the run, whether or not the body has. */
  read(topic: string, isStream: boolean): void {
    const proxy = this.#readProxies.get(topic) as ReadProxy;
    (isStream ? proxy.readAll() : proxy.readFirst()).catch((error: unknown) => {
      this.thrown ??= { error };
    });
  }

  release(topic: string): void {
    this.#released.add(topic);
    for (const value of this.#held.get(topic) ?? [])
      this.context.publish(localName(this.spec.out, topic), value);
    this.#held.delete(topic);
  }

  /** Gives the run a result, along with the events that are still held. */
  succeed(value: unknown): void {
    // First, so that the run takes in the ending before it starts what the events make ready.
    this.end({ ok: true, value });
    for (const topic of this.heldTopics) this.release(topic);
  }

  end(ending: BodyEnding): void {
    this.hasReported = true;
    if (ending.ok) this.#outcome.resolve(ending.value);
    else this.#outcome.reject(ending.error);
  }

  #createReadProxy(topic: string): ReadProxy {
    return new ReadProxy(this.context, localName(this.spec.in, topic), this.#stopped.promise);
  }

  #contextForBody(): BodyContext {
    const { context, spec, replay } = this;
    const { signal } = this.#controller;
    if (spec.undoes !== undefined) return withFields(context, { signal });
    return {
      ...context,
      signal,
      get: (name) => {
        const topic = spec.in.get(name) ?? name;
        // A name in `needs` or `after` has its value, and a wrong one gets the run's own error.
        const isHeld = [...spec.in.values()].includes(topic);
        return isHeld ? (this.#readProxies.get(topic) as ReadProxy).get() : context.get(name);
      },
      stream: (name) => {
        const topic = declaredTopic(spec, "read", name);
        replay.onStream(topic);
        const proxy = this.#readProxies.get(topic) ?? this.#createReadProxy(topic);
        if (!this.#readProxies.has(topic)) proxy.passThrough();
        return replay.places.fromPlace(topic, proxy.stream());
      },
      checkpoint: replay.places.following(context.checkpoint),
      publish: (name, value) => {
        const topic = declaredTopic(spec, "publish", name);
        const room = replay.isBuffered(topic) ? Promise.resolve() : undefined;
        if (signal.aborted) return room;
        if (this.#released.has(topic)) context.publish(name, value);
        else if (this.#held.has(topic)) this.#held.get(topic)?.push(value);
        else this.#held.set(topic, [value]);
        replay.onChange();
        return room;
      },
      add: () => {
        this.unsupportedCall = "called `add`, which the model does not see";
        replay.onChange();
        throw new Error(`Task ${quote(spec.name)} ${this.unsupportedCall}.`);
      },
    };
  }
}
