import { type AnyActorLogic, createActor, toPromise } from "xstate";
import type { TaskSpec } from "../../machines/plan/spec.js";
import { describeError, quote } from "../../machines/plan/wording.js";
import type { BodyContext } from "../index.js";
import { Relay, type WayToRead } from "./relay.js";

type Ending = { ok: true; value: unknown } | { ok: false; error: unknown };

/** What the core makes of a body that is a plan or actor logic. */
interface ActorBody {
  logic: AnyActorLogic;
  plan?: { resultsOf(actor: unknown): unknown };
}

async function runActor(
  { logic, plan }: ActorBody,
  { input, results, signal }: BodyContext,
): Promise<unknown> {
  const actor = createActor(logic, { input: { input, results } });
  const output = toPromise(actor);
  signal.addEventListener("abort", () => actor.stop());
  actor.start();
  return output.then((value) => (plan && !signal.aborted ? plan.resultsOf(actor) : value));
}

/**
 * Stands between one attempt of a real body and its run. The run sees reads, events and an ending
 * only when the path says so, and the body gets what those reads have brought.
 */
export class Understudy {
  /** What the run awaits. */
  readonly outcome: Promise<unknown>;
  /** How the real body ended, once it has. */
  ending: Ending | undefined;
  /** The first error of a read. */
  thrown: { error: unknown } | undefined;
  /** Something that the body did which no path allows for. */
  offence: string | undefined;
  isOver = false;
  readonly #relays = new Map<string, Relay>();
  /** Topics whose events go straight through, because the path has let the first one go. */
  readonly #released = new Set<string>();
  #held: { topic: string; value: unknown }[] = [];
  #settle: (ending: Ending) => void = () => {};

  /** `onNews` is called whenever the body has done something. */
  constructor(
    private readonly spec: TaskSpec,
    private readonly context: BodyContext,
    private readonly onNews: () => void,
  ) {
    this.outcome = new Promise((resolve, reject) => {
      this.#settle = (ending): void => (ending.ok ? resolve(ending.value) : reject(ending.error));
    });
  }

  get isAborted(): boolean {
    return this.context.signal.aborted;
  }

  /** What the body is waiting to read, and cannot have at this step. */
  get starved(): string | undefined {
    const [topic, relay] = [...this.#relays].find(([, it]) => it.waiting) ?? [];
    if (topic === undefined) return undefined;
    return relay?.waiting === "stream" && relay.isPartial
      ? `is still streaming ${quote(topic)}: list that topic in \`streams\``
      : `is waiting to read ${quote(topic)}`;
  }

  callBody(): void {
    const { run } = this.spec;
    const context = this.#contextForBody();
    const end = (ending: Ending): void => {
      this.ending = ending;
      this.onNews();
    };
    new Promise((resolve) =>
      resolve(typeof run === "function" ? run(context) : runActor(run as ActorBody, context)),
    ).then(
      (value) => end({ ok: true, value }),
      (error) => end({ ok: false, error }),
    );
  }

  /** Makes a read on the run, whether or not the body has. */
  read(topic: string, way: WayToRead): void {
    this.#relayOf(topic)
      .fill(this.context, this.#localName(this.spec.in, topic), way)
      .catch((error: unknown) => {
        this.thrown ??= { error };
      });
  }

  hasPublished(topic: string): boolean {
    return this.#held.some((event) => event.topic === topic);
  }

  release(topic: string): void {
    this.#released.add(topic);
    const events = this.#held.filter((event) => event.topic === topic);
    this.#held = this.#held.filter((event) => event.topic !== topic);
    for (const { value } of events)
      this.context.publish(this.#localName(this.spec.out, topic), value);
  }

  /** Events for a topic that also gets the result go out with the result. Any others are too many. */
  succeed(value: unknown): string | undefined {
    for (const topic of this.spec.resultTo) this.release(topic);
    const [extra] = this.#held;
    if (extra) return `published to ${quote(extra.topic)}`;
    this.end({ ok: true, value });
    return undefined;
  }

  end(ending: Ending): void {
    this.isOver = true;
    this.#settle(ending);
    for (const relay of this.#relays.values()) relay.close(this.context.signal.reason);
  }

  /** Why the body cannot be done, now that it has ended. */
  get failure(): { text: string; cause: unknown } | undefined {
    if (!this.ending || this.ending.ok) return undefined;
    return { text: `threw ${quote(describeError(this.ending.error))}`, cause: this.ending.error };
  }

  #localName(topics: TaskSpec["in"], topic: string): string {
    return [...topics].find(([, it]) => it === topic)?.[0] ?? topic;
  }

  #relayOf(topic: string): Relay {
    if (!this.#relays.has(topic)) this.#relays.set(topic, new Relay(this.onNews));
    return this.#relays.get(topic) as Relay;
  }

  #contextForBody(): BodyContext {
    const { context, spec } = this;
    const topicIn = (topics: TaskSpec["in"], name: string): string | undefined =>
      topics.get(name) ?? [...topics.values()].find((topic) => topic === name);
    // Names in `needs` and `after` already have their values, and wrong names get the run's own error.
    const relayFor = (name: string): Relay | undefined => {
      const topic = topicIn(spec.in, name);
      return topic === undefined ? undefined : this.#relayOf(topic);
    };
    return {
      ...context,
      get: (name) => relayFor(name)?.get() ?? context.get(name),
      stream: (name) => relayFor(name)?.stream() ?? context.stream(name),
      publish: (name, value) => {
        const topic = topicIn(spec.out, name);
        if (topic === undefined || this.#released.has(topic)) context.publish(name, value);
        else this.#held.push({ topic, value });
        this.onNews();
      },
      add: () => {
        this.offence = "called `add`, which the model does not see";
        this.onNews();
        throw new Error(`Task ${quote(spec.name)} ${this.offence}.`);
      },
    };
  }
}
