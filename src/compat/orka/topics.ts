import type { PlanError, Run } from "../../index.js";
import { checkFunction } from "../common/checks.js";
import type { TopicKeys } from "./core-plan.js";
import { afterHops, deliverTo } from "./delivery.js";
import type { Subscriber, TopicEvent } from "./topic-event.js";
import { localTopic, type Wiring } from "./wiring.js";

/** What the run's topics carry. An event is in transit during the hop that a mapping adds. */
interface Parcel {
  readonly event: TopicEvent;
  inTransit: boolean;
}

/** orka's topics, on those of a run. The run keeps their history and knows which are closed. */
export class Topics {
  /** For each `task:input`, the topic that feeds it. */
  readonly #feeds = new Map<string, string>();

  /** With `keepsResults`, a stop of all reaches only the subscribers that have heard nothing. */
  constructor(
    private readonly run: Run,
    private readonly keys: TopicKeys,
    tasks: readonly Wiring[],
    private readonly keepsResults: boolean,
  ) {
    for (const task of tasks) {
      for (const [local, topic] of task.inputs) this.#feeds.set(localTopic(task, local), topic);
    }
  }

  /** Returns false if the topic is closed. */
  publish(topic: string, event: TopicEvent, isMapped = false): boolean {
    const parcel: Parcel = { event, inTransit: isMapped };
    if (isMapped) {
      afterHops(1, () => {
        parcel.inTransit = false;
      });
    }
    return this.#send(this.keys.events(topic), parcel);
  }

  close(topic: string): void {
    this.run.closeTopic(this.keys.events(topic));
  }

  /** Gives one topic, or all, a last event. Returns false if there has been one. */
  stop(event: TopicEvent, topic?: string): boolean {
    const key = topic === undefined ? this.keys.stopOfAll : this.keys.stop(topic);
    if (!this.#send(key, { event, inTransit: false })) return false;
    this.run.closeTopic(key);
    if (topic !== undefined) this.close(topic);
    return true;
  }

  subscribe(topic: string, subscriber: Subscriber<never>, hearsStops = true): void {
    checkFunction(`The subscriber to "${topic}"`, subscriber);
    const deliver = deliverTo(subscriber as Subscriber);
    let last: TopicEvent | undefined;
    const follow = (key: string, isFed: boolean): void => {
      this.run.subscribe(key, (value) => {
        const { event, inTransit } = value as Parcel;
        if (last?.complete || (last && this.keepsResults && key === this.keys.stopOfAll)) return;
        last = event;
        deliver(event, 1 + Number(isFed) + Number(inTransit));
      });
    };
    const sources = new Set([topic]);
    for (const source of sources) {
      follow(this.keys.events(source), source !== topic);
      sources.add(this.#feeds.get(source) ?? source);
    }
    if (!hearsStops) return;
    for (const source of sources) follow(this.keys.stop(source), source !== topic);
    follow(this.keys.stopOfAll, false);
  }

  #send(key: string, parcel: Parcel): boolean {
    try {
      this.run.publish(key, parcel);
      return true;
    } catch (error) {
      if ((error as PlanError).code === "closed") return false;
      throw error;
    }
  }
}
