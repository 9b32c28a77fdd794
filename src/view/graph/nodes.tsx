import type { Node, NodeProps } from "@xyflow/react";
import { createContext, memo, type ReactElement, useContext } from "react";
import type { TopicOutline } from "../../index.js";
import { formatCount, formatPercent, pluralize } from "../../observe/format.js";
import { Icon } from "../icon.js";
import { formatName } from "../model/format.js";
import type { RunModel } from "../model/run-model.js";
import {
  attemptText,
  isRetrying,
  stateText,
  type TaskModel,
  taskLabel,
} from "../model/task-model.js";
import type { Selection } from "../selection.js";

export type GraphNode = Node<{ name: string; index: number }>;

interface CardContextValue extends Selection, Pick<RunModel, "tasks" | "topics"> {
  /** The one node that Tab reaches. */
  tabStop: string | undefined;
}

/** State reaches the nodes this way, so that React Flow's own list changes only with the layout. */
export const CardContext = createContext<CardContextValue | undefined>(undefined);

interface CardProps extends Pick<Selection, "select"> {
  index: number;
  isSelected: boolean;
  isTabStop: boolean;
}

const buttonProps = (name: string, { index, isSelected, isTabStop, select }: CardProps) => ({
  "data-index": index,
  "aria-pressed": isSelected,
  tabIndex: isTabStop ? 0 : -1,
  title: formatName(name),
  onClick: () => select(name),
});

const TaskCard = memo(function TaskCard({ task, ...card }: CardProps & { task: TaskModel }) {
  const { name, state, progress } = task;
  return (
    <button
      type="button"
      className="pc-node pc-task"
      data-state={state}
      aria-label={taskLabel(task)}
      {...buttonProps(name, card)}
    >
      <Icon name={state} />
      <span className="pc-name">{formatName(name)}</span>{" "}
      <span className="pc-note">{stateText(task)}</span>{" "}
      {isRetrying(task) && (
        <span className="pc-attempts">
          <Icon name="retry" />
          {attemptText(task)}
        </span>
      )}
      {state === "running" && progress > 0 && (
        <span className="pc-progress" style={{ width: formatPercent(progress) }} />
      )}
    </button>
  );
});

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
  const { tasks, topics, selected, select, tabStop } = useContext(CardContext) as CardContextValue;
  const card = { index, select, isSelected: name === selected, isTabStop: name === tabStop };
  const task = tasks.get(name);
  if (task) return <TaskCard task={task} {...card} />;
  // A forgotten task keeps its place until the next layout.
  const topic = topics.get(name);
  return topic ? <TopicCard topic={topic} {...card} /> : null;
}

export const NODE_TYPES = { card: Card };
