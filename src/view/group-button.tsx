import type { ButtonHTMLAttributes, ReactElement } from "react";
import { Icon } from "./icon.js";
import { formatName } from "./model/format.js";
import type { GroupSummary } from "./model/group-text.js";
import type { OpenGroup } from "./selection.js";
import { StateBar } from "./state-bar.js";

interface GroupButtonProps extends OpenGroup, ButtonHTMLAttributes<HTMLButtonElement> {
  name: string;
  group: GroupSummary;
}

/** The counts of a task's nested plan or added tasks, which opens them. */
export function GroupButton({ name, group, open, ...others }: GroupButtonProps): ReactElement {
  const { kind, progress, counts } = group;
  return (
    <button
      {...others}
      type="button"
      className="pc-group"
      aria-label={`${counts}: open the ${kind} of ${formatName(name)}`}
      aria-disabled={!progress}
      onClick={(event) => {
        event.stopPropagation();
        if (progress) open(name);
      }}
    >
      <Icon name="group" />
      <span className="pc-name">{counts}</span>
      {progress && <Icon name="open" />}
      {progress && <StateBar progress={progress} />}
    </button>
  );
}
