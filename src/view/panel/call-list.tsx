import { memo, type ReactElement } from "react";
import type { TaskCall } from "../../index.js";
import { hasError } from "../../observe/calls.js";
import { formatDuration } from "../../observe/format.js";
import { Icon } from "../icon.js";
import { formatMoment } from "../model/format-moment.js";
import { ValueText } from "./value.js";

const STATE_OF = {
  done: "done",
  failed: "failed",
  aborted: "cancelled",
  lost: "cancelled",
} as const;

function Call({ call }: { call: TaskCall }): ReactElement {
  const { attempt, startedAt, endedAt, outcome, error } = call;
  const state = outcome ? STATE_OF[outcome] : "running";
  const took =
    endedAt === undefined ? "" : ` · ${formatDuration(Math.max(0, endedAt - startedAt))}`;
  return (
    <li>
      <p data-state={state}>
        <Icon name={state} />
        <span>
          #{attempt} {outcome ?? "running"}
          {took}
        </span>{" "}
        <span className="pc-note">{formatMoment(startedAt)}</span>
      </p>
      {hasError(call) && <ValueText value={error} />}
    </li>
  );
}

/** The calls of a task's body or of its undo, the latest first, each with what it threw. */
export const CallList = memo(function CallList(props: {
  title: string;
  calls: readonly TaskCall[];
}): ReactElement | null {
  const { title, calls } = props;
  if (calls.length === 0) return null;
  return (
    <div className="pc-calls">
      <span className="pc-heading">{title}</span>
      <ul aria-label={title}>{calls.map((call, at) => <Call key={at} call={call} />).reverse()}</ul>
    </div>
  );
});
