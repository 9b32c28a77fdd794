import { type ReactElement, useState } from "react";
import { isFinalState } from "../../internal.js";
import { Icon } from "../icon.js";
import type { TaskModel } from "../model/task-model.js";

/** It stays in place once the task has settled, so that the keyboard's focus is not lost. */
export function PriorityInput({ task }: { task: TaskModel }): ReactElement {
  const { handle, outline, state } = task;
  const [draft, setDraft] = useState<string>();
  const hasSettled = isFinalState(state);
  // A second press may come before the model that shows the first.
  const [requested, setRequested] = useState({ outline, priority: outline.priority });
  const { priority } = requested.outline === outline ? requested : outline;
  const setPriority = (next: number): void => {
    if (hasSettled) return;
    handle.setPriority(next);
    setRequested({ outline, priority: next });
  };
  const isInvalid = (text: string): boolean => text.trim() === "" || !Number.isFinite(Number(text));
  const priorityButton = (by: number, icon: "plus" | "minus", label: string): ReactElement => (
    <button
      type="button"
      className="pc-button"
      aria-label={label}
      aria-disabled={hasSettled}
      onClick={() => setPriority(priority + by)}
    >
      <Icon name={icon} />
    </button>
  );
  return (
    <div className="pc-priority">
      <span className="pc-note" aria-hidden="true">
        Priority
      </span>
      <span className="pc-stepper">
        {priorityButton(-1, "minus", "Lower priority")}
        <input
          type="number"
          step="any"
          aria-label="Priority"
          aria-invalid={draft !== undefined && isInvalid(draft)}
          readOnly={hasSettled}
          value={draft ?? priority}
          onBlur={() => setDraft(undefined)}
          onKeyDown={(event) => event.key === "Enter" && event.preventDefault()}
          onChange={({ target: { value } }) => {
            setDraft(value);
            if (!isInvalid(value)) setPriority(Number(value));
          }}
        />
        {priorityButton(1, "plus", "Raise priority")}
      </span>
    </div>
  );
}
