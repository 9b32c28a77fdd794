import { type ReactElement, useState } from "react";
import { isSettled } from "../../react/task-snapshot.js";
import { Icon } from "../icon.js";
import type { TaskPicture } from "../model/task-picture.js";

/** They stay in place once the task has settled, so that the keyboard's focus is not lost. */
export function Controls({ task }: { task: TaskPicture }): ReactElement {
  const { handle, outline, state } = task;
  const [draft, setDraft] = useState<string>();
  const isOver = isSettled(state);
  // A second press may come before the picture that shows the first.
  const [asked, setAsked] = useState({ outline, priority: outline.priority });
  const { priority } = asked.outline === outline ? asked : outline;
  const setPriority = (next: number): void => {
    if (isOver) return;
    handle.setPriority(next);
    setAsked({ outline, priority: next });
  };
  const isWrong = (text: string): boolean => text.trim() === "" || !Number.isFinite(Number(text));
  const step = (by: number, icon: "plus" | "minus", label: string): ReactElement => (
    <button
      type="button"
      className="pc-button"
      aria-label={label}
      aria-disabled={isOver}
      onClick={() => setPriority(priority + by)}
    >
      <Icon name={icon} />
    </button>
  );
  return (
    <div className="pc-controls">
      <span className="pc-note" aria-hidden="true">
        Priority
      </span>
      <span className="pc-stepper">
        {step(-1, "minus", "Lower priority")}
        <input
          type="number"
          step="any"
          aria-label="Priority"
          aria-invalid={draft !== undefined && isWrong(draft)}
          readOnly={isOver}
          value={draft ?? priority}
          onBlur={() => setDraft(undefined)}
          onKeyDown={(event) => event.key === "Enter" && event.preventDefault()}
          onChange={({ target: { value } }) => {
            setDraft(value);
            if (!isWrong(value)) setPriority(Number(value));
          }}
        />
        {step(1, "plus", "Raise priority")}
      </span>
      <button
        type="button"
        className="pc-button pc-cancel"
        aria-disabled={isOver}
        onClick={() => handle.cancel()}
      >
        Cancel task
      </button>
    </div>
  );
}
