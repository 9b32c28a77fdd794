import type { BodyEvent } from "../../../machines/task/task-event.js";
import type { BodyCount } from "../body-count.js";
import type { Reader } from "../topics/reader.js";
import type { TaskActor } from "../types/task-handle.js";
import type { TaskPort } from "./task-port.js";

/** What a body's context, an executor and a nested plan need of their attempt. */
export interface AttemptPort {
  readonly task: TaskPort;
  readonly actor: TaskActor;
  readonly number: number;
  readonly callNumber: number;
  readonly signal: AbortSignal;
  readonly reader: Reader;
  readonly isAborted: boolean;
  readonly isOver: boolean;
  readonly bodies: BodyCount | undefined;
  send(event: BodyEvent): void;
  startTimeout(): void;
  clearTimeout(): void;
  succeed(result: unknown): void;
  fail(error: unknown): void;
  withdraw(): void;
  markLost(): void;
  /** Stops waiting for an aborted body. */
  abandon(): void;
  startGrace(onOver: () => void): void;
  reportWork(result: unknown, isCalledAgain?: boolean): void;
}
