import type { MiniMapNodeProps, Node, NodeProps } from "@xyflow/react";
import type { ReactElement } from "react";
import type { RunProgress, TopicOutline } from "../../index.js";
import { formatCount, formatPercent, pluralize } from "../../observe/format.js";
import { GroupButton } from "../group-button.js";
import { Icon } from "../icon.js";
import { formatName } from "../model/format.js";
import { summariseGroup } from "../model/group-text.js";
import { iconOf, isRetrying, type TaskModel } from "../model/task-model.js";
import { attemptText, missedCount, stateText, taskLabel } from "../model/task-text.js";
import type { OpenGroup, Selection } from "../selection.js";
import { useCard } from "./card-store.js";

export type GraphNode = Node<{ name: string; index: number }>;

/** A name may be empty, or mean something to a plain record, so it is never an id by itself. */
export const NODE_ID_PREFIX = "node ";

interface CardProps extends Pick<Selection, "select"> {
  index: number;
  isSelected: boolean;
  isTabStop: boolean;
}

interface TaskCardProps extends CardProps, OpenGroup {
  task: TaskModel;
  isCritical: boolean;
  /** How far the tasks are that its body added. */
  added: RunProgress | undefined;
}

const buttonProps = (name: string, { index, isSelected, isTabStop, select }: CardProps) => ({
  "data-index": index,
  "aria-pressed": isSelected,
  tabIndex: isTabStop ? 0 : -1,
  title: formatName(name),
  onClick: () => select(name),
});

function TaskCard({ task, added, open, isCritical, ...card }: TaskCardProps): ReactElement {
  const { name, state, report } = task;
  const missed = missedCount(task);
  const group = summariseGroup(task, added);
  return (
    <>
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
    </>
  );
}

function TopicCard({ topic, ...card }: CardProps & { topic: TopicOutline }): ReactElement {
  const { name, events, closed } = topic;
  const label = `${formatName(name)}, ${closed ? "closed, " : ""}${pluralize(events, "event")}, topic`;
  return (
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
  );
}

function Card({ data: { name, index } }: NodeProps<GraphNode>): ReactElement | null {
  const state = useCard(name, (whole) => whole);
  // A forgotten task keeps its place until the next layout.
  if (!state) return null;
  const { task, topic, added, open, isCritical, ...card } = state;
  if (task) return <TaskCard {...{ task, added, open, isCritical, index }} {...card} />;
  return topic ? <TopicCard {...{ topic, index }} {...card} /> : null;
}

export const NODE_TYPES = { card: Card };

/** It has the colour of its card, which is that of the task's undo if it has one. */
export function MinimapNode({ id, x, y, width, height }: MiniMapNodeProps): ReactElement {
  const name = id.slice(NODE_ID_PREFIX.length);
  return (
    <rect
      className="pc-minimap-node"
      data-state={useCard(name, (card) => card?.task?.state)}
      data-undo={useCard(name, (card) => card?.task?.report.undo)}
      rx={8}
      {...{ x, y, width, height }}
    />
  );
}
