import { memo, type ReactElement } from "react";
import type { Run } from "../../index.js";
import { formatDuration } from "../../observe/format.js";
import { ifDeclared } from "../../react/names.js";
import { truncateText } from "../model/format.js";
import { formatStack, formatValue } from "../model/format-value.js";
import { linksOf } from "../model/graph-structure.js";
import { attemptText, isRestored, type TaskModel, timeIn } from "../model/task-model.js";
import { Controls } from "./controls.js";
import { formatList, LINK_LABELS, Properties, type Property } from "./properties.js";

const Value = memo(function Value({
  title,
  value,
}: {
  title: string;
  value: unknown;
}): ReactElement {
  const stack = formatStack(value);
  return (
    <div className="pc-value" data-value={title}>
      <span className="pc-heading">{title}</span>
      <pre>{formatValue(value)}</pre>
      {stack && (
        <details>
          <summary>Stack</summary>
          <pre>{stack}</pre>
        </details>
      )}
    </div>
  );
});

function explanation(run: Run, name: string): string {
  // The run may have forgotten the task since its model was built.
  return (
    ifDeclared(() => truncateText(run.explain(name).text, 1000)) ?? "The run has forgotten it."
  );
}

function taskProperties(task: TaskModel, now: number): Property[] {
  const { outline, name } = task;
  const links = linksOf(outline);
  const times = (["waiting", "ready", "running"] as const).flatMap((state) => {
    const time = timeIn(task, state, now);
    return time >= 0.5 ? [`${formatDuration(time)} ${state}`.replaceAll(" ", "\u00a0")] : [];
  });
  const traits = (["lazy", "optional", "cleanup", "conditional"] as const).filter(
    (it) => outline[it],
  );
  return [
    ["Attempt", task.attempts > 0 && attemptText(task)],
    ["Time", isRestored(task) ? "ran before the save" : times.join(", ")],
    ...LINK_LABELS.map(([kind, term]): Property => {
      const own = links.filter((link) => link.kind === kind);
      return [term, formatList(own.map(({ from, to }) => (to === name ? from : to)))];
    }),
    ["Quorum", outline.quorum !== undefined && `${outline.quorum} of ${outline.needs.length}`],
    ["Uses", formatList(outline.uses.map(({ resource, amount }) => `${amount} ${resource}`))],
    ["Kind", traits.join(", ")],
  ];
}

export function TaskDetails({
  run,
  task,
  now,
}: {
  run: Run;
  task: TaskModel;
  now: number;
}): ReactElement {
  const { name, state, value, reason } = task;
  return (
    <>
      {/* First, so that they do not move under the pointer as the text changes. */}
      <Controls task={task} />
      <p className="pc-explain" data-state={state}>
        {explanation(run, name)}
      </p>
      {state === "done" && <Value title="Result" value={value} />}
      {state === "failed" && <Value title="Error" value={value} />}
      {reason?.cause !== undefined && <Value title="Cause" value={reason.cause} />}
      <Properties properties={taskProperties(task, now)} />
    </>
  );
}
