import { type ReactElement, useRef } from "react";
import type { Run, TopicOutline } from "../../index.js";
import { Icon } from "../icon.js";
import type { Picture } from "../model/picture.js";
import { count, nameText } from "../model/wording.js";
import type { Selection } from "../selection.js";
import { type Fact, Facts, listText } from "./facts.js";
import { Meters } from "./meters.js";
import { TaskDetails } from "./task-details.js";
import { TaskFinder } from "./task-finder.js";

function topicFacts(
  { name, events, external }: TopicOutline,
  { outline: { tasks } }: Picture,
): Fact[] {
  const names = (some: typeof tasks): string => listText(some.map((task) => task.name));
  return [
    ["Events", count(events)],
    ["Publishers", names(tasks.filter((task) => task.out.includes(name)))],
    ["Readers", names(tasks.filter((task) => task.in.includes(name) || task.after.includes(name)))],
    ["Kind", external && "fed from outside"],
  ];
}

export function Panel({
  run,
  picture,
  selected,
  select,
}: Selection & { run: Run; picture: Picture }): ReactElement {
  const ref = useRef<HTMLDivElement>(null);
  const task = selected === undefined ? undefined : picture.tasks.get(selected);
  const topic = selected === undefined ? undefined : picture.topics.get(selected);
  // The button that was pressed is about to go, and would take the focus with it.
  const choose = (name: string | undefined): void => {
    ref.current?.focus({ preventScroll: true });
    select(name);
  };
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex lint/a11y/useSemanticElements: it scrolls, so keys must reach it, and it is no form
    <div className="pc-panel" ref={ref} role="group" aria-label="Details" tabIndex={0}>
      <Meters outline={picture.outline} />
      {selected === undefined ? (
        picture.states.size > 0 && <TaskFinder picture={picture} select={choose} />
      ) : (
        <div className="pc-section pc-details" key={selected}>
          <div className="pc-details-head">
            <span className="pc-title" title={nameText(selected)}>
              {nameText(selected)}
            </span>
            {task && (
              <span className="pc-pill" data-state={task.state}>
                <Icon name={task.state} />
                {task.state}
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
          {task && <TaskDetails run={run} task={task} now={picture.now} />}
          {topic && <Facts facts={topicFacts(topic, picture)} />}
          {!task && !topic && <p className="pc-hint">The run has forgotten it.</p>}
        </div>
      )}
    </div>
  );
}
