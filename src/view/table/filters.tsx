import type { ReactElement } from "react";
import type { TaskState } from "../../index.js";
import { Icon } from "../icon.js";
import { STATES } from "../model/task-model.js";

export interface Filter {
  query: string;
  /** With none, every state is shown. */
  states: readonly TaskState[];
}

interface FiltersProps {
  filter: Filter;
  setFilter(filter: Filter): void;
}

export function Filters({ filter, setFilter }: FiltersProps): ReactElement {
  const { query, states } = filter;
  const toggle = (state: TaskState): TaskState[] =>
    states.includes(state) ? states.filter((it) => it !== state) : [...states, state];
  return (
    <div className="pc-toolbar">
      <input
        type="search"
        className="pc-search"
        aria-label="Filter by name"
        placeholder="Filter by name"
        value={query}
        onChange={(event) => setFilter({ states, query: event.target.value })}
        // The view may stand in a form, which this key would submit.
        onKeyDown={(event) => event.key === "Enter" && event.preventDefault()}
      />
      {/* biome-ignore lint/a11y/useSemanticElements: these buttons are no form */}
      <div className="pc-chips" role="group" aria-label="Filter by state">
        {STATES.map((state) => (
          <button
            key={state}
            type="button"
            data-state={state}
            aria-pressed={states.includes(state)}
            onClick={() => setFilter({ query, states: toggle(state) })}
          >
            <Icon name={state} />
            {state}
          </button>
        ))}
      </div>
    </div>
  );
}
