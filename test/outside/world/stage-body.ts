import type { BodyContext } from "planchart";
import type { TaskData } from "../scenario/scenario.js";
import type { PlacedTask } from "../scenario/task-index.js";
import { Call } from "./call.js";
import { never, type Process } from "./process.js";
import { failureOf, hasFailuresLeft } from "./work-body.js";

export const rowsOf = ({ name, stage }: TaskData) =>
  Array.from({ length: stage?.rows ?? 0 }, (_, at) => `${name}.${at + 1}`);

/** One call of a stage. Each kind of stage is written as the guides say that it is safe to. */
class StageCall {
  #handled = 0;

  constructor(
    private readonly process: Process,
    private readonly task: PlacedTask,
    private readonly context: BodyContext,
  ) {}

  run(): Promise<unknown> {
    const { from, to, collects } = this.task.stage;
    if (!from) return this.#send();
    if (to) return this.#relay();
    return collects ? this.#collect() : this.#load();
  }

  async #send() {
    const { checkpoints, keepsList } = this.task.stage;
    const { resumeFrom, checkpoint } = this.context;
    const left = (resumeFrom as string[] | undefined)?.slice() ?? rowsOf(this.task);
    while (left.length > 0) {
      const row = left.shift();
      await this.#handle();
      await this.#publish(row);
      if (checkpoints) checkpoint(keepsList ? left : [...left]);
    }
  }

  async #relay() {
    for await (const row of this.#rows()) {
      await this.#handle();
      await this.#publish(row);
      if (this.task.stage.checkpoints) this.context.checkpoint(row);
    }
  }

  async #collect() {
    const rows = new Set(this.context.resumeFrom as string[] | undefined);
    for await (const row of this.#rows()) {
      await this.#handle();
      rows.add(row);
      if (this.task.stage.checkpoints) this.context.checkpoint([...rows]);
    }
    return [...rows];
  }

  async #load() {
    const { batch, checkpoints } = this.task.stage;
    const { resumeFrom, checkpoint } = this.context;
    const held: string[] = [];
    if (batch) checkpoint(resumeFrom);
    for await (const row of this.#rows()) {
      await this.#handle();
      if (held.push(row) < (batch ?? 1)) continue;
      this.#record("loads", held.splice(0));
      if (batch || checkpoints) checkpoint(row);
    }
    this.#record("loads", held);
  }

  #rows() {
    return this.context.stream(this.task.stage.from) as AsyncIterable<string>;
  }

  async #handle() {
    const { process, task } = this;
    await process.sleep(task.ms, this.context.signal);
    const isDue = this.#handled++ === (task.stage.failsAfter ?? 0);
    if (isDue && hasFailuresLeft(process.world, task)) throw new Error(failureOf(task.name));
  }

  #publish(row: string) {
    const { signal, publish } = this.context;
    signal.throwIfAborted();
    this.#record("sends", [row]);
    return this.process.wait(publish("row", row), signal);
  }

  #record(verb: string, rows: string[]) {
    const { world, hasCrashed } = this.process;
    if (hasCrashed || rows.length === 0) return;
    world.log(`${this.task.name} ${verb} ${rows.join(" ")}`);
    world.addRows(this.task.name, rows);
  }
}

export const stageBody = (process: Process, task: PlacedTask) => (context: BodyContext) => {
  if (process.hasCrashed) return never();
  const call = new Call(process, task, task.name, false, context.signal);
  return call.perform(() => new StageCall(process, task, context).run());
};
