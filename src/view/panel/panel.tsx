import { type ReactElement, useRef } from "react";
import type { Run, TopicOutline } from "../../index.js";
import { formatCount } from "../../observe/format.js";
import { Icon } from "../icon.js";
import { formatName } from "../model/format.js";
import type { RunModel } from "../model/run-model.js";
import { iconOf } from "../model/task-model.js";
import { stateName } from "../model/task-text.js";
import type { OpenGroup, Selection } from "../selection.js";
import { Meters } from "./meters.js";
import { formatList, Properties, type Property } from "./properties.js";
import { TaskDetails } from "./task-details.js";
import { TaskFinder } from "./task-finder.js";

function topicProperties(
  { name, events, external, buffer }: TopicOutline,
  model: RunModel,
): Property[] {
  const tasks = [...model.byName.values()].map(({ outline }) => outline);
  const missedBy = [...model.byName.values()].flatMap(
    ({ name: reader, report: { missed = {} } }) =>
      Object.hasOwn(missed, name) ? `${reader} (${formatCount(missed[name] as number)})` : [],
  );
  const names = (some: typeof tasks): string => formatList(some.map((task) => task.name));
  return [
    ["Events", formatCount(events)],
    ["Publishers", names(tasks.filter((task) => task.out.includes(name)))],
    ["Readers", names(tasks.filter((task) => task.in.includes(name) || task.after.includes(name)))],
    ["Buffer", buffer !== undefined && formatCount(buffer)],
    ["Missed by", formatList(missedBy)],
    ["Kind", external && "fed from outside"],
  ];
}

export function Panel({
  run,
  model,
  selected,
  select,
  open,
}: Selection & OpenGroup & { run: Run; model: RunModel }): ReactElement {
  const ref = useRef<HTMLDivElement>(null);
  const task = selected === undefined ? undefined : model.byName.get(selected);
  const topic = model.outline.topics.find(({ name }) => name === selected);
  // The button that was pressed is about to go, and would take the focus with it.
  const choose = (name: string | undefined): void => {
    ref.current?.focus({ preventScroll: true });
    select(name);
  };
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex lint/a11y/useSemanticElements: it scrolls, so keys must reach it, and it is no form
    <div className="pc-panel" ref={ref} role="group" aria-label="Details" tabIndex={0}>
      <Meters outline={model.outline} />
      {selected === undefined ? (
        model.tasks.length > 0 && <TaskFinder model={model} select={choose} />
      ) : (
        <div className="pc-section pc-details" key={selected}>
          <div className="pc-details-head">
            <span className="pc-title" title={formatName(selected)}>
              {formatName(selected)}
            </span>
            {task && (
              <span className="pc-pill" data-state={task.state} data-undo={task.report.undo}>
                <Icon name={iconOf(task)} />
                {stateName(task)}
              </span>
            )}
            {topic && <span className="pc-pill">{topic.closed ? "closed" : "open"} topic</span>}
            <button
              type="button"
              className="pc-button"
              aria-label="Clear the selection"
              onClick={() => choose(undefined)}
            >
              <Icon name="close" />
            </button>
          </div>
          {task && <TaskDetails {...{ run, task, model, open }} />}
          {topic && <Properties properties={topicProperties(topic, model)} />}
          {!task && !topic && <p className="pc-hint">The run has forgotten it.</p>}
        </div>
      )}
    </div>
  );
}
