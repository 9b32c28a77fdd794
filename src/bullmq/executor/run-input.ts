import type { BodyContext, Run } from "../../index.js";
import { serialize } from "../serialize.js";

type Serialized = { text: string } | { error: unknown };

/** A run's input as text. Redis has the first, and a job carries any other that an update has given. */
export class RunInput {
  readonly first: string;
  #source: object | undefined;
  #current: Serialized = { text: "" };

  constructor(
    private readonly run: Run,
    private readonly maxPayload: number,
  ) {
    const current = this.#serialize();
    // An input that cannot be sent is no fault in a run that sends no task to a worker.
    this.first = "text" in current ? current.text : "unsent";
  }

  /** The input of a job that is made now, unless that is the first. Throws if it cannot be sent. */
  updated(context: BodyContext): string | undefined {
    const current = this.#serialize();
    if ("error" in current) {
      // Every field counts as read, so that the update which mends the input reruns the task.
      Object.values(context.input ?? {});
      throw current.error;
    }
    return current.text === this.first ? undefined : current.text;
  }

  #serialize(): Serialized {
    const { input } = this.run.actor.getSnapshot().context;
    if (input === this.#source) return this.#current;
    this.#source = input;
    try {
      this.#current = { text: serialize(input.value, "The run's input", this.maxPayload) };
    } catch (error) {
      this.#current = { error };
    }
    return this.#current;
  }
}
