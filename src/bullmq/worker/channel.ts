import type { Keys, RunKeys } from "../keys.js";
import type { Link } from "../link.js";
import { entryOf, type News } from "../messages.js";
import { Outbox } from "../outbox.js";

export interface Step {
  readonly size: number;
  readonly values: [verb: Verb, job: string, execution: string, entry: string];
  readonly resolve: ((state: string) => void) | undefined;
}

type Verb = "claim" | "say" | "end" | "return";

/** What a channel needs of an execution. */
export interface Speaker {
  readonly job: string;
  readonly name: string;
  onNewOwner(): void;
  onRunGone(): void;
}

/** What a channel needs of its worker. */
export interface ChannelPort {
  readonly id: string;
  readonly link: Link;
  readonly keys: Keys;
  nextBatch(): number;
}

/** What one worker writes to the log of one run. */
export class Channel {
  readonly speakers = new Set<Speaker>();
  /** The run's coordinator. */
  owner = "";
  /** The run's input, packed. It comes with the first reply. */
  input: string | undefined;
  readonly #keys: RunKeys;
  readonly #outbox = new Outbox<Step>((batch) => this.#send(batch));

  constructor(
    run: string,
    private readonly port: ChannelPort,
  ) {
    this.#keys = port.keys.ofRun(run);
  }

  /**
   * Resolves, when Redis has it and all that was said before, to the job's state: see the scripts.
   * That is empty once the job has ended.
   */
  ask(verb: Exclude<Verb, "say">, speaker: Speaker, news: News): Promise<string> {
    return new Promise((resolve) => this.#outbox.post(stepOf(verb, speaker, news, resolve)));
  }

  /** Takes the place of `outdated`, if nothing has been said since and it is not yet sent. */
  say(speaker: Speaker, news: News, outdated?: Step): Step {
    const step = stepOf("say", speaker, news);
    this.#outbox.replace(outdated, step);
    return step;
  }

  /** Finds out whether the run is still there, and whose it is. */
  check(): void {
    void this.#outbox.flush();
  }

  async #send(batch: Step[]): Promise<void> {
    const { port } = this;
    const { link, keys } = port;
    const steps = JSON.stringify(batch.map((step) => step.values));
    const wanted = this.input === undefined ? "input" : "";
    const given = [port.id, port.nextBatch(), keys.inbox, steps, wanted];
    const reply = await link.run("REPORT", this.#keys, given);
    const [owner, standings, input] = reply ?? ["", "", null];
    const states = standings.split(" ");
    this.input ??= input ?? undefined;
    const isNew = owner !== this.owner;
    this.owner = owner;
    for (const speaker of this.speakers) {
      if (!reply) speaker.onRunGone();
      else if (isNew) speaker.onNewOwner();
      else break;
    }
    for (const [at, { resolve }] of batch.entries()) resolve?.(states[at] ?? "");
  }
}

function stepOf(verb: Verb, { job, name }: Speaker, news: News, resolve?: Step["resolve"]): Step {
  const entry = entryOf(job, news);
  return { size: entry.length, values: [verb, job, name, entry], resolve };
}
