import type { PlanError } from "../../index.js";
import { Batcher } from "../batcher.js";
import { entryOf, type JobMessage } from "../messages.js";
import type { RedisClient } from "../redis/client.js";
import type { Keys, RunKeys } from "../redis/keys.js";

export interface Operation {
  readonly size: number;
  readonly values: [
    verb: Verb,
    job: string,
    execution: string,
    entry: string,
    lockDuration?: string,
  ];
  readonly resolve: ((state: string) => void) | undefined;
}

type Verb = "claim" | "say" | "publish" | "checkpoint" | "check" | "end" | "return";

/** What is sent with "publish" is logged even if its execution has been replaced. */
const VERBS: Partial<Record<JobMessage["type"], Verb>> = {
  publish: "publish",
  input: "publish",
  checkpoint: "checkpoint",
};

/** What a log writer needs of an execution. */
export interface LoggedExecution {
  readonly job: string;
  readonly name: string;
  /** How long its claim locks the job for, if that is longer than usual. */
  readonly lockDuration: number | undefined;
  onNewOwner(): void;
  onRunGone(): void;
  /** Aborts the body, and leaves its job to another worker. */
  abortAndRequeue(why: string): void;
}

/** What a log writer needs of its worker. */
export interface LogWriterPort {
  readonly id: string;
  readonly client: RedisClient;
  readonly keys: Keys;
  readonly lockDuration: number;
  nextBatch(): number;
}

/** What one worker writes to the log of one run. */
export class LogWriter {
  readonly executions = new Set<LoggedExecution>();
  /** The run's coordinator. */
  owner = "";
  /** The run's input, serialized. It comes with the first reply. */
  input: string | undefined;
  /** When the latest reply came, on the monotonic clock. */
  repliedAt = 0;
  /** Once Redis has refused a batch for good, nothing more is sent: the log must have no gaps. */
  refusal: PlanError | undefined;
  readonly #keys: RunKeys;
  readonly #batcher = new Batcher<Operation>((batch) => this.#send(batch));

  constructor(
    run: string,
    private readonly port: LogWriterPort,
  ) {
    this.#keys = port.keys.ofRun(run);
  }

  /**
   * Resolves, when Redis has it and all that was written before, to the job's state: see the scripts.
   * That is empty once the job has ended.
   */
  write(
    verb: "claim" | "check" | "end" | "return",
    execution: LoggedExecution,
    message?: JobMessage,
  ): Promise<string> {
    return new Promise((resolve) =>
      this.#batcher.add(operationOf(verb, execution, message, resolve)),
    );
  }

  /** Takes the place of `outdated`, if nothing has been written since and it is not yet sent. */
  append(execution: LoggedExecution, message: JobMessage, outdated?: Operation): Operation {
    const operation = operationOf(VERBS[message.type] ?? "say", execution, message);
    this.#batcher.replace(outdated, operation);
    return operation;
  }

  /** The latest checkpoint that an earlier call of a job's body has left, if there is one. */
  async readCheckpoint(job: string): Promise<string | undefined> {
    const { client, keys } = this.port;
    const read = client.retry(() => client.redis.hget(keys.bullmq + job, "checkpoint"));
    const entry = await read.catch((error) => this.#refuse(error));
    return entry ? JSON.parse(entry).value : undefined;
  }

  /** Finds out whether the run is still there, and whose it is. */
  check(): void {
    void this.#batcher.flush();
  }

  async #send(batch: Operation[]): Promise<void> {
    const sent = this.refusal ? [] : this.#runScript(batch).catch((error) => this.#refuse(error));
    const states = (await sent) ?? [];
    this.repliedAt = performance.now();
    for (const [at, { resolve }] of batch.entries()) resolve?.(states[at] ?? "");
  }

  #refuse(error: PlanError): undefined {
    this.refusal = error;
    for (const execution of this.executions) execution.abortAndRequeue("Redis refuses its worker");
  }

  async #runScript(batch: Operation[]): Promise<string[]> {
    const { port } = this;
    const { client, keys } = port;
    const operations = JSON.stringify(batch.map((operation) => operation.values));
    const wanted = this.input === undefined ? "input" : "";
    const args = [
      port.id,
      port.nextBatch(),
      keys.inbox,
      operations,
      wanted,
      keys.bullmq,
      port.lockDuration,
    ];
    const reply = await client.runScript("WORKER_BATCH", this.#keys, args);
    const [owner, stateList, input] = reply ?? ["", "", null];
    this.input ??= input ?? undefined;
    const isNew = owner !== this.owner;
    this.owner = owner;
    for (const execution of this.executions) {
      if (!reply) execution.onRunGone();
      else if (isNew) execution.onNewOwner();
      else break;
    }
    return stateList.split(" ");
  }
}

function operationOf(
  verb: Verb,
  { job, name, lockDuration }: LoggedExecution,
  message: JobMessage | undefined,
  resolve?: Operation["resolve"],
): Operation {
  const entry = message ? entryOf(job, message) : "";
  const values: Operation["values"] = [verb, job, name, entry];
  if (verb === "claim" && lockDuration) values.push(String(lockDuration));
  return { size: entry.length, values, resolve };
}
