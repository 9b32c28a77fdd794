import type { Run } from "../../index.js";
import {
  declaredTopic,
  isDormant,
  ledgerOf,
  oldestFirst,
  type Row,
  rowNamed,
  rowsAt,
  taskNamed,
} from "../../internal.js";

/** The tasks and topics of a run, by the names under which a task reads them. */
export class ReadSources {
  constructor(private readonly run: Run) {}

  /** The index of the first event that a stream gives, if it is opened now. */
  firstIndex(task: string, name: string): number {
    const source = this.#find(task, name);
    return source?.kind === "topic" ? source.first : 0;
  }

  /** Starts the lazy tasks that a read would start, without making anything wait for them. */
  demand(task: string, name: string): void {
    const { run } = this;
    const source = this.#find(task, name);
    if (!source) return;
    const tasks =
      source.kind === "task" ? [source] : rowsAt(ledgerOf(run), oldestFirst(source.publishers));
    for (const { name } of tasks.filter(isDormant)) run.actor.send({ type: "task.demand", name });
  }

  #find(task: string, name: string): Row | undefined {
    const ledger = ledgerOf(this.run);
    const spec = taskNamed(ledger, task)?.links.spec;
    return spec && rowNamed(ledger, declaredTopic(spec, "read", name));
  }
}
