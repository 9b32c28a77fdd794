import { type CSSProperties, memo, type ReactElement } from "react";
import type { RunProgress, TopicOutline } from "../../index.js";
import { formatCount, formatPercent, pluralize } from "../../observe/format.js";
import { cssVariable } from "../css-variable.js";
import { GroupButton } from "../group-button.js";
import { Icon } from "../icon.js";
import { formatName } from "../model/format.js";
import { summariseGroup } from "../model/group-text.js";
import { iconOf, isRetrying, type TaskModel } from "../model/task-model.js";
import { attemptText, missedCount, stateText, taskLabel } from "../model/task-text.js";
import type { OpenGroup, Selection } from "../selection.js";
import { useCardContent } from "./card-context.js";
import { largestFontSize } from "./card-size.js";
import type { Box } from "./geometry.js";
import type { Layout } from "./layout.js";

interface CardProps extends Pick<Selection, "select"> {
  index: number;
  box: Box;
  /** The width of its name. */
  ems: number;
  isSelected: boolean;
  isTabStop: boolean;
}

interface TaskCardProps extends CardProps, OpenGroup {
  task: TaskModel;
  isCritical: boolean;
  /** How far the tasks are that its body added. */
  added: RunProgress | undefined;
}

const styleOf = ({ box: { x, y, width, height }, ems }: CardProps): CSSProperties => ({
  left: x - width / 2,
  top: y - height / 2,
  width,
  height,
  ...cssVariable("--pc-largest-font", `${largestFontSize(ems, width)}px`),
});

const buttonProps = (name: string, { index, isSelected, isTabStop, select }: CardProps) => ({
  "data-index": index,
  "aria-pressed": isSelected,
  tabIndex: isTabStop ? 0 : -1,
  title: formatName(name),
  onClick: () => select(name),
});

const TaskCard = memo(function TaskCard(props: TaskCardProps): ReactElement {
  const { task, added, open, isCritical, ...card } = props;
  const { name, state, report } = task;
  const missed = missedCount(task);
  const group = summariseGroup(task, added);
  return (
    <div className="pc-card" style={styleOf(card)}>
      <button
        type="button"
        className="pc-node pc-task"
        data-state={state}
        data-undo={report.undo}
        data-critical={isCritical}
        aria-label={taskLabel(task)}
        onDoubleClick={() => group?.progress && open(name)}
        onKeyDown={(event) => {
          if (event.key !== "Enter" || !card.isSelected || !group?.progress) return;
          event.preventDefault();
          open(name);
        }}
        {...buttonProps(name, card)}
      >
        <Icon name={iconOf(task)} />
        <span className="pc-name">{formatName(name)}</span>{" "}
        <span className="pc-note">{stateText(task)}</span>{" "}
        {(isRetrying(task) || missed > 0) && (
          <span className="pc-badges">
            {isRetrying(task) && (
              <span>
                <Icon name="retry" />
                {attemptText(task)}
              </span>
            )}{" "}
            {missed > 0 && (
              <span>
                <Icon name="topic" />
                {formatCount(missed)} missed
              </span>
            )}
          </span>
        )}
        {state === "running" && report.progress > 0 && !group && (
          <span className="pc-progress" style={{ width: formatPercent(report.progress) }} />
        )}
      </button>
      {group && (
        <GroupButton
          {...{ name, group, open }}
          data-state={state}
          data-index={card.index}
          tabIndex={card.isTabStop ? 0 : -1}
        />
      )}
    </div>
  );
});

function TopicCard({ topic, ...card }: CardProps & { topic: TopicOutline }): ReactElement {
  const { name, events, closed } = topic;
  const label = `${formatName(name)}, ${closed ? "closed, " : ""}${pluralize(events, "event")}, topic`;
  return (
    <div className="pc-card" style={styleOf(card)}>
      <button
        type="button"
        className="pc-node pc-topic"
        data-closed={closed}
        aria-label={label}
        {...buttonProps(name, card)}
      >
        <Icon name="topic" />
        <span className="pc-name">{formatName(name)}</span>{" "}
        <span className="pc-note">
          {closed ? `closed · ${formatCount(events)}` : pluralize(events, "event")}
        </span>
      </button>
    </div>
  );
}

export function Cards({ layout }: { layout: Layout }): ReactElement {
  const { tasks, topics, groups, critical, selected, tabStop, select, open } = useCardContent();
  const onPath = new Set(critical);
  const cards = [...layout.boxes].map(([name, box], index) => {
    const card = {
      index,
      box,
      select,
      ems: layout.ems.get(name) || 1,
      isSelected: name === selected,
      isTabStop: name === tabStop,
    };
    const task = tasks.get(name);
    if (task) {
      const [added, isCritical] = [groups.get(name), onPath.has(name)];
      return <TaskCard key={name} {...{ task, added, open, isCritical }} {...card} />;
    }
    const topic = topics.get(name);
    // A forgotten task keeps its place until the next layout.
    return topic && <TopicCard key={name} topic={topic} {...card} />;
  });
  return <>{cards}</>;
}
