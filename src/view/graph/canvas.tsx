import { MiniMap, ReactFlow } from "@xyflow/react";
import {
  type FocusEvent,
  type KeyboardEvent,
  memo,
  type ReactElement,
  type UIEvent,
  useId,
  useMemo,
} from "react";
import { createPortal } from "react-dom";
import { cssVariable } from "../css-variable.js";
import { Icon } from "../icon.js";
import { Drawing, type DrawingNode } from "./drawing.js";
import type { Size } from "./geometry.js";
import type { Layout } from "./layout.js";
import { MinimapCards } from "./minimap-cards.js";
import { useViewport } from "./use-viewport.js";
import { centreOn, strokeScaleFor, ZOOM, zoomBy } from "./viewport.js";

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

/** React Flow's complaint of a pane without a size, as one is that has just been hidden or removed. */
const NO_SIZE = "004";

function onError(code: string, message: string): void {
  if (code !== NO_SIZE) console.warn(`planchart: React Flow: ${message}`);
}

const NODE_TYPES = { drawing: Drawing };

const ZOOM_STEP = 1.4;

const MIN_MINIMAP_SIDE = 44;

/** A larger graph jumps to the work, since each frame of a glide takes time from the run. */
const MAX_ANIMATED_NODES = 100;

interface CanvasProps {
  layout: Layout;
  pane: Size;
  /** The cards of the work in progress. */
  active: readonly string[];
  selected: string | undefined;
  /** Where the minimap goes: over a corner of the graph, or below it in a narrow view. */
  minimapSlot: Element | null;
  onKeyDown(event: KeyboardEvent): void;
}

function nodeOf(layout: Layout, strokeScale: number): DrawingNode {
  const { width, height } = layout;
  return {
    id: "drawing",
    type: "drawing",
    data: { layout, strokeScale },
    position: { x: 0, y: 0 },
    width,
    height,
    // With these, React Flow does not render the node again once it has measured it.
    measured: { width, height },
    handles: [],
    // React Flow's first render ignores `READ_ONLY`, and its second would restyle every card and link.
    selectable: false,
    draggable: false,
    focusable: false,
  };
}

/** The minimap has about the graph's shape, and leaves most of the pane free. */
function minimapSize(graph: Size, pane: Size): Size {
  const room = { width: Math.min(190, pane.width * 0.3), height: pane.height * 0.3 };
  const scale = Math.min(room.width / graph.width, room.height / graph.height);
  const width = Math.max(MIN_MINIMAP_SIDE, graph.width * scale);
  const height = Math.max(MIN_MINIMAP_SIDE, graph.height * scale);
  return { width: Math.round(width), height: Math.round(height) };
}

/** The pane that pans and zooms. It keeps the work in sight until the user moves it. */
export const Canvas = memo(function Canvas(props: CanvasProps): ReactElement {
  const { layout, pane, active, selected, minimapSlot, onKeyDown } = props;
  const { viewport, whole, fits, position, setPosition, show } = useViewport(
    layout,
    pane,
    active,
    selected,
  );
  const { zoom } = viewport;
  const strokeScale = strokeScaleFor(zoom);
  const nodes = useMemo(() => [nodeOf(layout, strokeScale)], [layout, strokeScale]);
  const minZoom = Math.min(ZOOM.min, whole.zoom);
  const zoomed = (factor: number) => zoomBy(factor, viewport, pane, minZoom);
  const tools = [
    { icon: "plus", label: "Zoom in", to: zoomed(ZOOM_STEP) },
    { icon: "minus", label: "Zoom out", to: zoomed(1 / ZOOM_STEP) },
    { icon: "fit", label: "Fit the graph", to: fits ? "follow" : "whole" },
    { icon: "follow", label: "Follow the work", to: "follow" },
  ] as const;

  function onFocus({ target }: FocusEvent<HTMLElement>): void {
    const name = [...layout.boxes.keys()][Number(target.dataset.index)];
    if (name !== undefined && target.matches(":focus-visible")) show(name);
  }

  /** The browser scrolls to a card that its search finds, and React Flow scrolls back. */
  function onScroll({ currentTarget }: UIEvent<HTMLElement>): void {
    const { scrollLeft, scrollTop } = currentTarget;
    if (scrollLeft + scrollTop === 0 || currentTarget.querySelector(":focus-visible")) return;
    setPosition({ x: viewport.x - scrollLeft, y: viewport.y - scrollTop, zoom });
  }

  return (
    <>
      <ReactFlow
        {...READ_ONLY}
        id={useId()}
        aria-label="Graph of tasks and topics. Arrow keys move between them."
        data-far={zoom < ZOOM.legible}
        data-brief={zoom < ZOOM.detailed}
        data-compact={layout.compact}
        data-large={layout.boxes.size > MAX_ANIMATED_NODES}
        data-following={position === "follow" && !fits}
        style={zoom < ZOOM.legible ? cssVariable("--pc-zoom", zoom.toPrecision(1)) : {}}
        nodes={nodes}
        nodeTypes={NODE_TYPES}
        minZoom={minZoom}
        maxZoom={ZOOM.max}
        viewport={viewport}
        onViewportChange={setPosition}
        onError={onError}
        onKeyDown={onKeyDown}
        onFocusCapture={onFocus}
        onScrollCapture={onScroll}
      >
        {!fits &&
          zoom > whole.zoom &&
          minimapSlot &&
          createPortal(
            <MiniMap
              pannable
              ariaLabel="Minimap"
              style={minimapSize(layout, pane)}
              offsetScale={3}
              nodeComponent={MinimapCards}
              onClick={(_, point) => setPosition(centreOn(point, zoom, pane))}
            />,
            minimapSlot,
          )}
      </ReactFlow>
      <div className="pc-tools">
        {tools.slice(0, fits ? -1 : undefined).map(({ icon, label, to }) => (
          <button
            key={icon}
            type="button"
            className="pc-button"
            aria-label={label}
            aria-pressed={fits || typeof to !== "string" ? undefined : to === position}
            title={label}
            onClick={() => setPosition(to)}
          >
            <Icon name={icon} />
          </button>
        ))}
      </div>
    </>
  );
});
