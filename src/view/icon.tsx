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
  plus: { line: "M3.5 8h9M8 3.5v9" },
  minus: { line: "M3.5 8h9" },
  close: { line: "M4 4l8 8m0-8l-8 8" },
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
