import type { Job } from "bullmq";
import { PlanError } from "../../index.js";
import { callSafely, quote, type TaskSpec } from "../../internal.js";
import { type Cursor, Follower, START } from "../follower.js";
import { randomId } from "../ids.js";
import { Keys } from "../keys.js";
import { Link } from "../link.js";
import { type JobData, type Letter, PROTOCOL } from "../messages.js";
import { within } from "../within.js";
import type { Catalogue } from "./catalogue.js";
import { Channel, type ChannelPort } from "./channel.js";
import { Execution } from "./execution.js";
import { type Fate, Intake } from "./intake.js";
import { Seat } from "./seat.js";
import { Slots } from "./slots.js";
import type { WorkerSettings } from "./worker-options.js";

/** The live side of a worker: its connections, its heartbeat and its executions. */
export class Station implements ChannelPort {
  readonly id = randomId();
  readonly keys: Keys;
  readonly link: Link;
  /** Resolves when Redis knows of the worker. */
  readonly started: Promise<void>;
  readonly #inbox: string;
  readonly #cursor: Cursor<Letter>;
  readonly #follower: Follower<Letter>;
  readonly #intake: Intake;
  readonly #slots: Slots;
  readonly #channels = new Map<string, Channel>();
  readonly #executions = new Map<string, Execution>();
  #counter = 0;
  #leaving = false;

  constructor(
    private readonly catalogue: Catalogue,
    private readonly settings: WorkerSettings,
  ) {
    this.keys = new Keys(settings.queue);
    this.link = new Link(settings.connection);
    this.#inbox = this.keys.inbox + this.id;
    this.#cursor = { after: START, hear: ({ to, order }) => this.#executions.get(to)?.hear(order) };
    this.#follower = new Follower(settings.connection, this.#inbox, this.#cursor);
    this.#slots = new Slots(settings.concurrency);
    this.#intake = new Intake(this.link, this.keys.queue, settings, (job) => this.#serve(job));
    this.started = this.#attend().then(() => {
      void this.#intake.start(this.#slots, () => this.#handBackUnseated());
      void this.#beat();
    });
  }

  nextBatch(): number {
    return ++this.#counter;
  }

  async close(patience: number): Promise<void> {
    const { link, keys } = this;
    const { connectTimeout } = this.settings;
    const idle = this.#intake.stop();
    if (!(await within(patience, idle))) {
      for (const execution of this.#executions.values()) execution.giveUp("its worker is closing");
      const bodies = [...this.#executions.values()].map((execution) => execution.bodyEnded);
      await Promise.all(bodies);
      await link.whileUp(connectTimeout, idle);
    }
    this.#leaving = true;
    this.#follower.link.close();
    await this.#intake.close();
    const tidy = [link.redis.zrem(keys.workers, this.id), link.redis.del(this.#inbox)];
    await link.whileUp(connectTimeout, Promise.allSettled(tidy));
    link.close();
  }

  #handBackUnseated(): void {
    this.#slots.isBrisk = false;
    for (const execution of this.#executions.values()) {
      if (!execution.isSeated) execution.giveUp("its worker has no slot for it");
    }
  }

  async #attend(): Promise<void> {
    const given = [this.id, this.settings.lockDuration, this.#cursor.after];
    await this.link.run("ATTEND", [this.keys.workers, this.#inbox], given);
  }

  async #beat(): Promise<void> {
    const pause = Math.min(1000, this.settings.lockDuration / 4);
    for (await this.link.sleep(pause); !this.#leaving; await this.link.sleep(pause)) {
      for (const channel of this.#channels.values()) channel.check();
      await Promise.all([this.#attend(), this.#intake.renewLocks()]);
    }
  }

  async #serve(job: Job<JobData>): Promise<Fate> {
    const { data } = job;
    if (data?.protocol !== PROTOCOL) return this.#refuse(job);
    const channel = this.#channels.get(data.run) ?? new Channel(data.run, this);
    const execution = new Execution({
      job: job.id as string,
      name: `${this.id}/${++this.#counter}`,
      data,
      channel,
      seat: new Seat(this.#slots),
      grace: this.catalogue.plan.grace,
      findTask: () => this.#findTask(job),
    });
    this.#channels.set(data.run, channel);
    this.#executions.set(execution.name, execution);
    channel.speakers.add(execution);
    const hasEnded = await execution.run();
    channel.speakers.delete(execution);
    this.#executions.delete(execution.name);
    if (channel.speakers.size === 0) this.#channels.delete(data.run);
    return hasEnded ? "complete" : "return";
  }

  #findTask({ data, stalledCounter }: Job<JobData>): TaskSpec {
    const { maxCrashes } = this.settings;
    if (stalledCounter <= maxCrashes) return this.catalogue.find(data);
    const problem = `was lost with its worker more often than \`maxCrashes\`, ${maxCrashes}, allows`;
    const hint = "Its body may end the process, or block it for longer than `lockDuration`.";
    throw new PlanError("limit", `Task ${quote(data.task)} ${problem}. ${hint}`);
  }

  #refuse({ name }: Job): Error {
    const subject = `The job ${quote(String(name))} on the queue ${quote(this.settings.queue)}`;
    const error = new PlanError("invalid-plan", `${subject} is not from a planchart executor.`);
    callSafely(this.settings.onError, error);
    return error;
  }
}
