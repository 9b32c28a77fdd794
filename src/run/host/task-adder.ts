import { closedError, freeName } from "../../../machines/plan/building/add-task.js";
import { refuseField } from "../../../machines/plan/state/command-checks.js";
import { taskNamed } from "../../../machines/plan/state/ledger.js";
import type { Origin } from "../../../machines/plan/state/rows.js";
import { Box } from "../../../machines/plan/state/structures/box.js";
import { isPlainObject } from "../../../machines/plan/state/value-kinds.js";
import { describeValue, quote, suggest } from "../../../machines/plan/state/wording.js";
import type { TaskHost } from "../task/task-host.js";
import type { RunPort } from "../task/task-port.js";
import type { TaskDirectory } from "./task-directory.js";

/** Anything but an object is no option: `forEach` and `map` pass a third argument of their own. */
function parseIfAbsent(task: string, options: unknown): boolean {
  if (!isPlainObject(options)) return false;
  const { ifAbsent = false, ...others } = options;
  const [unknown] = Object.keys(others);
  if (unknown !== undefined)
    refuseField(task, "add", `has no option ${quote(unknown)}.${suggest(unknown, ["ifAbsent"])}`);
  if (typeof ifAbsent === "boolean") return ifAbsent;
  return refuseField(
    task,
    "ifAbsent",
    `must be true or false, but got ${describeValue(ifAbsent)}.`,
  );
}

/** Adds tasks to one run, for its handle and for its bodies. */
export class TaskAdder {
  #lastNumber = 0;

  constructor(
    private readonly run: RunPort,
    private readonly tasks: TaskDirectory,
  ) {}

  /** `given` is a definition, or a name, a definition and options. `unnamed` makes up the name. */
  add(
    given: readonly unknown[],
    origin: Origin = {},
    unnamed = (): string => this.#freeName(),
  ): TaskHost {
    const { run, tasks } = this;
    const hasName = given.length > 1 || typeof given[0] === "string";
    const name = hasName ? given[0] : undefined;
    const spec = run.ledger.constants.plan.define(name ?? unnamed(), given[hasName ? 1 : 0]);
    const ifAbsent = parseIfAbsent(spec.name, given[2]);

    // A body that runs again, after a restore or in a retry, finds the tasks that it added before.
    const row = taskNamed(run.ledger, spec.name);
    const { by, call } = row?.origin ?? {};
    if (
      row &&
      origin.by !== undefined &&
      (call === 0 || (by === origin.by && call !== origin.call))
    ) {
      run.sendOrThrow({ type: "task.addedAgain", spec: new Box(spec), origin });
      return tasks.ofRow(row);
    }
    const existing = ifAbsent
      ? row
        ? tasks.ofRow(row)
        : tasks.expectedNamed(spec.name)
      : undefined;
    if (row?.origin && existing && by !== origin.by && !row.reruns?.isShared) {
      run.send({ type: "task.addedAgain", spec: new Box(spec), origin });
    }
    if (existing) return existing;
    if (!run.isActive) throw closedError(spec.name);
    return tasks.expect(spec, () =>
      run.send({
        type: "task.added",
        spec: new Box(spec),
        origin: hasName ? origin : { ...origin, isUnnamed: true },
      }),
    );
  }

  #freeName(): string {
    const [name, number] = freeName(this.run.ledger, this.#lastNumber);
    this.#lastNumber = number;
    return name;
  }
}
