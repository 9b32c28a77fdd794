import type { Node, NodeProps } from "@xyflow/react";
import type { ReactElement } from "react";
import { useCardContent } from "./card-context.js";
import { Cards } from "./cards.js";
import type { Layout } from "./layout.js";
import { Links } from "./links.js";

export type DrawingNode = Node<{ layout: Layout; strokeScale: number }>;

/** The whole graph is one node to React Flow, which wraps, observes and measures each that it has. */
export function Drawing({ data: { layout, strokeScale } }: NodeProps<DrawingNode>): ReactElement {
  const { critical, selected } = useCardContent();
  return (
    <>
      <Links {...{ layout, critical, selected, strokeScale }} />
      <Cards layout={layout} />
    </>
  );
}
