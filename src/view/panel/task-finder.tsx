import { type KeyboardEvent, type ReactElement, useMemo, useState } from "react";
import { formatCount } from "../../observe/format.js";
import { Icon } from "../icon.js";
import { findTasks } from "../model/find-tasks.js";
import { formatName } from "../model/format.js";
import type { RunModel } from "../model/run-model.js";
import { iconOf } from "../model/task-model.js";
import { stateText } from "../model/task-text.js";
import type { Selection } from "../selection.js";

const MAX_LISTED = 10;

/** Lists the tasks that most deserve a look, or finds any by its name, shown or not. */
export function TaskFinder({
  model: { tasks },
  select,
}: Pick<Selection, "select"> & { model: RunModel }): ReactElement {
  const [query, setQuery] = useState("");
  const found = useMemo(() => findTasks(tasks, query), [tasks, query]);

  function onKeyDown(event: KeyboardEvent): void {
    if (event.key !== "Enter" || event.nativeEvent.isComposing) return;
    // The view may stand in a form, which this key would submit.
    event.preventDefault();
    if (found[0]) select(found[0].name);
  }

  return (
    <div className="pc-section">
      <span className="pc-heading">Tasks</span>
      <input
        type="search"
        className="pc-search"
        aria-label="Find a task"
        placeholder="Find a task"
        value={query}
        onChange={(event) => setQuery(event.target.value)}
        onKeyDown={onKeyDown}
      />
      {found.length > 0 && (
        <ul
          className="pc-matches"
          aria-label={query ? "Matching tasks" : "Failed and running tasks"}
        >
          {found.slice(0, MAX_LISTED).map((task) => {
            const { name, state } = task;
            return (
              <li key={name}>
                <button
                  type="button"
                  data-state={state}
                  data-undo={task.report.undo}
                  onClick={() => select(name)}
                >
                  <Icon name={iconOf(task)} />
                  <span className="pc-name">{formatName(name)}</span>
                  <span className="pc-note">{stateText(task)}</span>
                </button>
              </li>
            );
          })}
        </ul>
      )}
      <p className="pc-hint">
        {found.length > MAX_LISTED && `And ${formatCount(found.length - MAX_LISTED)} more. `}
        {query && found.length === 0
          ? "No task has that in its name."
          : "Select a task to see what it waits for, or how it ended."}
      </p>
    </div>
  );
}
