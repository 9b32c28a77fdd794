import { Batcher } from "../batcher.js";
import type { Keys, RunKeys } from "../keys.js";
import { entryOf, type JobMessage } from "../messages.js";
import type { RedisClient } from "../redis-client.js";

export interface Operation {
  readonly size: number;
  readonly values: [verb: Verb, job: string, execution: string, entry: string];
  readonly resolve: ((state: string) => void) | undefined;
}

type Verb = "claim" | "say" | "end" | "return";

/** What a log writer needs of an execution. */
export interface LoggedExecution {
  readonly job: string;
  readonly name: string;
  onNewOwner(): void;
  onRunGone(): void;
}

/** What a log writer needs of its worker. */
export interface LogWriterPort {
  readonly id: string;
  readonly client: RedisClient;
  readonly keys: Keys;
  nextBatch(): number;
}

/** What one worker writes to the log of one run. */
export class LogWriter {
  readonly executions = new Set<LoggedExecution>();
  /** The run's coordinator. */
  owner = "";
  /** The run's input, serialized. It comes with the first reply. */
  input: string | undefined;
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
    verb: Exclude<Verb, "say">,
    execution: LoggedExecution,
    message: JobMessage,
  ): Promise<string> {
    return new Promise((resolve) =>
      this.#batcher.add(operationOf(verb, execution, message, resolve)),
    );
  }

  /** Takes the place of `outdated`, if nothing has been written since and it is not yet sent. */
  append(execution: LoggedExecution, message: JobMessage, outdated?: Operation): Operation {
    const operation = operationOf("say", execution, message);
    this.#batcher.replace(outdated, operation);
    return operation;
  }

  /** Finds out whether the run is still there, and whose it is. */
  check(): void {
    void this.#batcher.flush();
  }

  async #send(batch: Operation[]): Promise<void> {
    const { port } = this;
    const { client, keys } = port;
    const operations = JSON.stringify(batch.map((operation) => operation.values));
    const wanted = this.input === undefined ? "input" : "";
    const args = [port.id, port.nextBatch(), keys.inbox, operations, wanted];
    const reply = await client.runScript("WORKER_BATCH", this.#keys, args);
    const [owner, stateList, input] = reply ?? ["", "", null];
    const states = stateList.split(" ");
    this.input ??= input ?? undefined;
    const isNew = owner !== this.owner;
    this.owner = owner;
    for (const execution of this.executions) {
      if (!reply) execution.onRunGone();
      else if (isNew) execution.onNewOwner();
      else break;
    }
    for (const [at, { resolve }] of batch.entries()) resolve?.(states[at] ?? "");
  }
}

function operationOf(
  verb: Verb,
  { job, name }: LoggedExecution,
  message: JobMessage,
  resolve?: Operation["resolve"],
): Operation {
  const entry = entryOf(job, message);
  return { size: entry.length, values: [verb, job, name, entry], resolve };
}
