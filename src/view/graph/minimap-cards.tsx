import { type MiniMapNodeProps, useNodesData } from "@xyflow/react";
import { memo, type ReactElement } from "react";
import type { TaskReport } from "../../index.js";
import { useCardContent } from "./card-context.js";
import type { DrawingNode } from "./drawing.js";
import type { Box } from "./geometry.js";

interface MinimapCardProps {
  box: Box;
  state: TaskReport["state"] | undefined;
  undo: TaskReport["undo"];
}

/** It has the colour of its card, which is that of the task's undo if it has one. */
const MinimapCard = memo(function MinimapCard({ box, state, undo }: MinimapCardProps) {
  const { x, y, width, height } = box;
  return (
    <rect
      className="pc-minimap-node"
      data-state={state}
      data-undo={undo}
      x={x - width / 2}
      y={y - height / 2}
      rx={8}
      {...{ width, height }}
    />
  );
});

/** What the minimap draws for the graph's one node. */
export function MinimapCards({ id }: MiniMapNodeProps): ReactElement {
  const { tasks } = useCardContent();
  const boxes = useNodesData<DrawingNode>(id)?.data.layout.boxes ?? [];
  const cards = [...boxes].map(([name, box]) => {
    const report = tasks.get(name)?.report;
    return <MinimapCard key={name} box={box} state={report?.state} undo={report?.undo} />;
  });
  return <>{cards}</>;
}
