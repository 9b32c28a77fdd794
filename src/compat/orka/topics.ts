import type { PlanError, Run } from "../../index.js";
import { checkFunction } from "../common/checks.js";
import type { TopicKeys } from "./core-plan.js";
import { afterImmediates, deliverTo } from "./delivery.js";
import { localTopic, type ParsedTask } from "./parse-plan.js";
import type { Subscriber, TopicEvent } from "./topic-event.js";

/** What the run's topics carry. A mapped event has one more `setImmediate` to wait at first. */
interface TopicMessage {
  readonly event: TopicEvent;
  hasMappingDelay: boolean;
}

/** orka's topics, on those of a run. The run keeps their history and knows which are closed. */
export class Topics {
  /** For each `task:input`, the topic that it is mapped to. */
  readonly #inputSources = new Map<string, string>();

  /** With `keepsResults`, a global stop reaches only the subscribers that have had no event. */
  constructor(
    private readonly run: Run,
    private readonly keys: TopicKeys,
    tasks: readonly ParsedTask[],
    private readonly keepsResults: boolean,
  ) {
    for (const task of tasks) {
      for (const [local, topic] of task.inputs)
        this.#inputSources.set(localTopic(task, local), topic);
    }
  }

  /** Returns false if the topic is closed. */
  publish(topic: string, event: TopicEvent, isMapped = false): boolean {
    const message: TopicMessage = { event, hasMappingDelay: isMapped };
    if (isMapped) {
      afterImmediates(1, () => {
        message.hasMappingDelay = false;
      });
    }
    return this.#send(this.keys.events(topic), message);
  }

  close(topic: string): void {
    this.run.closeTopic(this.keys.events(topic));
  }

  /** Gives one topic, or all, a last event. Returns false if there has been one. */
  stop(event: TopicEvent, topic?: string): boolean {
    const key = topic === undefined ? this.keys.globalStop : this.keys.stop(topic);
    if (!this.#send(key, { event, hasMappingDelay: false })) return false;
    this.run.closeTopic(key);
    if (topic !== undefined) this.close(topic);
    return true;
  }

  subscribe(topic: string, subscriber: Subscriber<never>, receivesStops = true): void {
    checkFunction(`The subscriber to "${topic}"`, subscriber);
    const deliver = deliverTo(subscriber as Subscriber);
    let last: TopicEvent | undefined;
    const follow = (key: string, isInputMapped: boolean): void => {
      this.run.subscribe(key, (value) => {
        const { event, hasMappingDelay } = value as TopicMessage;
        if (last?.complete || (last && this.keepsResults && key === this.keys.globalStop)) return;
        last = event;
        deliver(event, 1 + Number(isInputMapped) + Number(hasMappingDelay));
      });
    };
    const sources = new Set([topic]);
    for (const source of sources) {
      follow(this.keys.events(source), source !== topic);
      sources.add(this.#inputSources.get(source) ?? source);
    }
    if (!receivesStops) return;
    for (const source of sources) follow(this.keys.stop(source), source !== topic);
    follow(this.keys.globalStop, false);
  }

  #send(key: string, message: TopicMessage): boolean {
    try {
      this.run.publish(key, message);
      return true;
    } catch (error) {
      if ((error as PlanError).code === "closed") return false;
      throw error;
    }
  }
}
