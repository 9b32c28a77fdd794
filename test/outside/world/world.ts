import { createVirtualClock } from "planchart/testing";
import { DEFAULT_GRACE, type Scenario } from "../scenario/scenario.js";
import { indexTasks, type PlacedTask, type TaskIndex } from "../scenario/task-index.js";
import type { Call } from "./call.js";

export interface Finding {
  /** Short and stable: a symptom, and after each `/` a circumstance. */
  kind: string;
  text: string;
}

/** All that is outside the library, and that outlasts its processes. */
export class World {
  readonly clock = createVirtualClock();
  readonly tasks: TaskIndex;
  readonly grace: number;
  readonly timeline: string[] = [];
  readonly findings: Finding[] = [];
  /** The calls of bodies and of undos, in the order in which they began. */
  readonly calls: Call[] = [];
  /** The keys that are charged and not refunded, each with the calls that charged it. */
  readonly charges = new Map<string, Call[]>();
  /** The rows that each source has sent, and that each last stage has loaded. */
  readonly rows = new Map<string, Set<string>>();
  /** The number of the receipt that a task returns, once a rerun has renewed it. */
  readonly receipts = new Map<string, number>();
  /** When a process crashed or released the run. */
  readonly restarts: number[] = [];
  /** The tasks that a command has rerun, and `update` once the input has been replaced. */
  readonly reruns = new Set<string>();
  /** The refreshes whose promises have not resolved. */
  readonly refreshes = new Set<{ run: object; name: string }>();
  /** When a task was paused. */
  readonly pauses: number[] = [];
  /** How often a body has killed its process since the last command. */
  readonly kills = new Map<string, number>();
  /** From this point on no undo throws. */
  isOutageOver = false;

  constructor(readonly scenario: Scenario) {
    this.tasks = indexTasks(scenario);
    this.grace = scenario.grace ?? DEFAULT_GRACE;
  }

  /** Adds a line to the timeline. Its number orders the things that happen in one millisecond. */
  log(text: string): number {
    return this.timeline.push(`${String(this.clock.now()).padStart(5)} ms  ${text}`);
  }

  /** Records the first finding of each kind. */
  find(kind: string, text: string): void {
    if (this.findings.some((finding) => finding.kind === kind)) return;
    this.findings.push({ kind, text });
    this.log(`!! ${kind}: ${text}`);
  }

  get hasReruns(): boolean {
    return this.reruns.size > 0;
  }

  bodiesOf({ name }: Pick<PlacedTask, "name">): Call[] {
    return this.calls.filter((call) => call.task.name === name && !call.isUndo);
  }

  undosOf({ name }: Pick<PlacedTask, "name">): Call[] {
    return this.calls.filter((call) => call.task.name === name && call.isUndo);
  }

  /** A key is charged once, however often it is asked for, as at a payment service. */
  charge(key: string, call: Call): void {
    call.hasCharged = true;
    if (!this.charges.has(key)) this.log(`+ ${key} is charged`);
    this.charges.set(key, [...(this.charges.get(key) ?? []), call]);
  }

  refund(key: string): void {
    if (this.charges.delete(key)) this.log(`- ${key} is refunded`);
  }

  addRows(name: string, rows: string[]): void {
    this.rows.set(name, new Set([...(this.rows.get(name) ?? []), ...rows]));
  }
}
