import { closedError, freeName } from "../../../machines/plan/building/add-task.js";
import { taskNamed } from "../../../machines/plan/state/ledger.js";
import type { Origin } from "../../../machines/plan/state/rows.js";
import { Box } from "../../../machines/plan/state/structures/box.js";
import type { TaskHost } from "../task/task-host.js";
import type { RunPort } from "../task/task-port.js";
import type { TaskDirectory } from "./task-directory.js";

/** Adds tasks to one run, for its handle and for its bodies. */
export class TaskAdder {
  #lastNumber = 0;

  constructor(
    private readonly run: RunPort,
    private readonly tasks: TaskDirectory,
  ) {}

  /** `given` is a definition, with or without a name before it. `unnamed` makes up the name. */
  add(
    given: readonly [unknown, unknown?],
    origin: Origin = {},
    unnamed = (): string => this.#freeName(),
  ): TaskHost {
    const { run, tasks } = this;
    const hasName = given.length > 1 || typeof given[0] === "string";
    const name = hasName ? given[0] : undefined;
    const spec = run.ledger.constants.plan.define(name ?? unnamed(), given[hasName ? 1 : 0]);

    // A body that runs again, after a restore or in a retry, finds the tasks that it added before.
    const row = origin.by === undefined ? undefined : taskNamed(run.ledger, spec.name);
    const { by, call } = row?.origin ?? {};
    if (row && (call === 0 || (by === origin.by && call !== origin.call))) {
      run.sendOrThrow({ type: "task.addedAgain", spec: new Box(spec), origin });
      return tasks.ofRow(row);
    }
    if (!run.isActive) throw closedError(spec.name);
    return tasks.expect(spec, () => run.send({ type: "task.added", spec: new Box(spec), origin }));
  }

  #freeName(): string {
    const [name, number] = freeName(this.run.ledger, this.#lastNumber);
    this.#lastNumber = number;
    return name;
  }
}
