import type { ReactElement } from "react";

const RING = "M8 1.75a6.25 6.25 0 1 0 0 12.5a6.25 6.25 0 0 0 0-12.5";
const DISC = "M8 1a7 7 0 1 0 0 14A7 7 0 0 0 8 1";

/** Each state has a shape of its own. `cut` is drawn in the colour of the surface. */
const SHAPES = {
  waiting: { dotted: RING },
  ready: { line: RING, fill: "M6.4 5v6l4.8-3z" },
  running: { line: RING, fill: "M8 4a4 4 0 1 1-4 4h4z" },
  done: { fill: DISC, cut: "M5 8.3l2.1 2.1L11 6" },
  failed: {
    fill: "M4 1.5h8A2.5 2.5 0 0 1 14.5 4v8a2.5 2.5 0 0 1-2.5 2.5H4A2.5 2.5 0 0 1 1.5 12V4A2.5 2.5 0 0 1 4 1.5",
    cut: "M5.5 5.5l5 5m0-5l-5 5",
  },
  cancelled: { line: `${RING}M3.8 12.2l8.4-8.4` },
  paused: { line: `${RING}M6.5 5.7v4.6m3-4.6v4.6` },
  stopping: { line: RING, fill: "M5.5 5.5h5v5h-5z" },
  topic: { line: "M3 8.5a4.5 4.5 0 0 1 4.5 4.5M3 4a9 9 0 0 1 9 9M3.2 12.8h.1" },
  critical: { fill: "M8 3l5 5l-5 5l-5-5z" },
  retry: { line: "M13 8a5 5 0 1 1-1.7-3.75M12 1.8v3H9" },
  undo: { line: "M5.5 2.5l-3 3l3 3M2.5 5.5h7a4 4 0 0 1 0 8H6" },
  plus: { line: "M3.5 8h9M8 3.5v9" },
  minus: { line: "M3.5 8h9" },
  close: { line: "M4 4l8 8m0-8l-8 8" },
  open: { line: "M6 3.5l4.5 4.5L6 12.5" },
  ascending: { line: "M8 12.5v-9M4.5 7L8 3.5L11.5 7" },
  descending: { line: "M8 3.5v9M4.5 9L8 12.5L11.5 9" },
  group: { line: "M8 2l6 3l-6 3l-6-3zM2 8l6 3l6-3M2 11l6 3l6-3" },
  graph: { line: "M1.5 6h4v4h-4zM10.5 2h4v4h-4zM10.5 10h4v4h-4zM5.5 8H8m2.5-4H8v8h2.5" },
  table: { line: "M2 3h12v10H2zM2 6.3h12M2 9.7h12M6 3v10" },
  follow: {
    line: "M8 3.5a4.5 4.5 0 1 0 0 9a4.5 4.5 0 0 0 0-9M8 1v2.5m0 9V15M1 8h2.5m9 0H15M8 8h.1",
  },
  fit: { line: "M2.5 6V2.5H6m4 0h3.5V6m0 4v3.5H10m-4 0H2.5V10" },
} satisfies Record<string, Partial<Record<"line" | "dotted" | "fill" | "cut", string>>>;

export function Icon({ name }: { name: keyof typeof SHAPES }): ReactElement {
  return (
    <svg className="pc-icon" data-icon={name} viewBox="0 0 16 16" aria-hidden="true">
      {Object.entries(SHAPES[name]).map(([style, path]) => (
        <path key={style} className={`pc-icon-${style}`} d={path} />
      ))}
    </svg>
  );
}
