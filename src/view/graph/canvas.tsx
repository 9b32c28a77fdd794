import { ReactFlow, type Viewport, ViewportPortal } from "@xyflow/react";
import { type KeyboardEvent, memo, type ReactElement, useId, useMemo, useState } from "react";
import { cssVariable } from "../css-variable.js";
import { Icon } from "../icon.js";
import { largestFontSize } from "./card-size.js";
import type { Size } from "./geometry.js";
import type { Layout } from "./layout.js";
import { Links } from "./links.js";
import { type GraphNode, NODE_TYPES } from "./nodes.js";
import { fit, reveal, strokeScaleFor, ZOOM, zoomBy } from "./viewport.js";

/** The graph is for reading. It takes neither the page's keys nor its scrolling. */
const READ_ONLY = {
  nodesDraggable: false,
  nodesConnectable: false,
  nodesFocusable: false,
  elementsSelectable: false,
  disableKeyboardA11y: true,
  deleteKeyCode: null,
  selectionKeyCode: null,
  multiSelectionKeyCode: null,
  panActivationKeyCode: null,
  zoomActivationKeyCode: null,
  zoomOnScroll: false,
  zoomOnDoubleClick: false,
  preventScrolling: false,
};

interface CanvasProps {
  layout: Layout;
  pane: Size;
  critical: readonly string[];
  selected: string | undefined;
  /** The node to bring into sight, each time that this object is new. */
  revealRequest: { name: string | undefined };
  onKeyDown(event: KeyboardEvent): void;
}

function nodesOf({ boxes, ems }: Layout): GraphNode[] {
  return [...boxes].map(([name, { x, y, width, height }], index) => ({
    id: `node ${name}`,
    type: "card",
    data: { name, index },
    position: { x: x - width / 2, y: y - height / 2 },
    width,
    height,
    style: cssVariable("--pc-largest-font", `${largestFontSize(ems.get(name) || 1, width)}px`),
  }));
}

/** The pane that pans and zooms. It keeps the whole graph in sight until the user moves it. */
export const Canvas = memo(function Canvas(props: CanvasProps): ReactElement {
  const { layout, pane, critical, selected, revealRequest, onKeyDown } = props;
  const nodes = useMemo(() => nodesOf(layout), [layout]);
  const fitted = useMemo(() => fit(layout, pane), [layout, pane]);
  const [userViewport, setUserViewport] = useState<Viewport>();
  const [revealed, setRevealed] = useState(revealRequest);
  const viewport = userViewport ?? fitted;
  if (revealed !== revealRequest) {
    setRevealed(revealRequest);
    const box = revealRequest.name === undefined ? undefined : layout.boxes.get(revealRequest.name);
    setUserViewport((box && reveal(box, viewport, pane)) ?? userViewport);
  }
  const tools = [
    { icon: "plus", label: "Zoom in", onClick: () => setUserViewport(zoomBy(1.4, viewport, pane)) },
    {
      icon: "minus",
      label: "Zoom out",
      onClick: () => setUserViewport(zoomBy(1 / 1.4, viewport, pane)),
    },
    { icon: "fit", label: "Fit the graph", onClick: () => setUserViewport(undefined) },
  ] as const;

  return (
    <>
      <ReactFlow
        {...READ_ONLY}
        id={useId()}
        aria-label="Graph of tasks and topics. Arrow keys move between them."
        data-far={viewport.zoom < ZOOM.legible}
        data-brief={viewport.zoom < ZOOM.detailed}
        nodes={nodes}
        nodeTypes={NODE_TYPES}
        minZoom={ZOOM.min}
        maxZoom={ZOOM.max}
        viewport={viewport}
        onViewportChange={setUserViewport}
        onKeyDown={onKeyDown}
      >
        <ViewportPortal>
          <Links
            layout={layout}
            critical={critical}
            selected={selected}
            strokeScale={strokeScaleFor(viewport.zoom)}
          />
        </ViewportPortal>
      </ReactFlow>
      <div className="pc-tools">
        {tools.map(({ icon, label, onClick }) => (
          <button
            key={icon}
            type="button"
            className="pc-button"
            aria-label={label}
            title={label}
            onClick={onClick}
          >
            <Icon name={icon} />
          </button>
        ))}
      </div>
    </>
  );
});
