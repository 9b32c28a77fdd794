import type { Node, NodeProps } from "@xyflow/react";
import { createContext, memo, type ReactElement, useContext } from "react";
import type { TopicOutline } from "../../index.js";
import { Icon } from "../icon.js";
import type { Picture } from "../model/picture.js";
import {
  attemptText,
  isRetrying,
  stateText,
  type TaskPicture,
  taskLabel,
} from "../model/task-picture.js";
import { count, nameText, percent, plural } from "../model/wording.js";
import type { Selection } from "../selection.js";

export type GraphNode = Node<{ name: string; index: number }>;

interface Scene extends Selection, Pick<Picture, "tasks" | "topics"> {
  /** The one node that Tab reaches. */
  tabStop: string | undefined;
}

/** State reaches the nodes this way, so that React Flow's own list changes only with the layout. */
export const SceneContext = createContext<Scene | undefined>(undefined);

interface CardProps extends Pick<Selection, "select"> {
  index: number;
  isSelected: boolean;
  isTabStop: boolean;
}

const buttonProps = (name: string, { index, isSelected, isTabStop, select }: CardProps) => ({
  "data-index": index,
  "aria-pressed": isSelected,
  tabIndex: isTabStop ? 0 : -1,
  title: nameText(name),
  onClick: () => select(name),
});

const TaskCard = memo(function TaskCard({ task, ...card }: CardProps & { task: TaskPicture }) {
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
      <span className="pc-name">{nameText(name)}</span>{" "}
      <span className="pc-note">{stateText(task)}</span>{" "}
      {isRetrying(task) && (
        <span className="pc-attempts">
          <Icon name="retry" />
          {attemptText(task)}
        </span>
      )}
      {state === "running" && progress > 0 && (
        <span className="pc-progress" style={{ width: percent(progress) }} />
      )}
    </button>
  );
});

function TopicCard({ topic, ...card }: CardProps & { topic: TopicOutline }): ReactElement {
  const { name, events, closed } = topic;
  const label = `${nameText(name)}, ${closed ? "closed, " : ""}${plural(events, "event")}, topic`;
  return (
    <button
      type="button"
      className="pc-node pc-topic"
      data-closed={closed}
      aria-label={label}
      {...buttonProps(name, card)}
    >
      <Icon name="topic" />
      <span className="pc-name">{nameText(name)}</span>{" "}
      <span className="pc-note">
        {closed ? `closed · ${count(events)}` : plural(events, "event")}
      </span>
    </button>
  );
}

function Card({ data: { name, index } }: NodeProps<GraphNode>): ReactElement | null {
  const { tasks, topics, selected, select, tabStop } = useContext(SceneContext) as Scene;
  const card = { index, select, isSelected: name === selected, isTabStop: name === tabStop };
  const task = tasks.get(name);
  if (task) return <TaskCard task={task} {...card} />;
  // A forgotten task keeps its place until the next layout.
  const topic = topics.get(name);
  return topic ? <TopicCard topic={topic} {...card} /> : null;
}

export const NODE_TYPES = { card: Card };
