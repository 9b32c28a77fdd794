import { formatName } from "../model/format.js";
import type { Size } from "./geometry.js";

/** The width of a card's name, in ems. */
export type MeasureText = (name: string) => number;

/** The smallest card, the pixels beside its name, and the name's font size. */
const CARDS = {
  task: { width: 148, height: 50, padding: 50, fontSize: 13.5 },
  compact: { width: 124, height: 32, padding: 44, fontSize: 13.5 },
  topic: { width: 112, height: 40, padding: 47, fontSize: 12.5 },
};

const MAX_WIDTH = 300;

/** What is beside a name on a card that is zoomed out too far for its details. */
const BRIEF_PADDING = 40;

/** The strip under a group's card, which has its counts. */
export const GROUP_STRIP: Size = { width: 184, height: 26 };

export function cardSize(kind: keyof typeof CARDS, ems: number): Size {
  const { width, height, padding, fontSize } = CARDS[kind];
  return {
    width: Math.min(MAX_WIDTH, Math.max(width, Math.ceil(ems * fontSize + padding))),
    height,
  };
}

/** The largest font size, in pixels, in which a name fits a card that shows no details. */
export const largestFontSize = (ems: number, width: number): number =>
  (width - BRIEF_PADDING) / ems;

/** Measures in the font that an element has, which is the page's to choose. */
export function createTextMeasurer(element: Element): MeasureText {
  const context = document.createElement("canvas").getContext("2d");
  if (!context) return (name) => formatName(name).length * 0.6;
  const { fontSize } = CARDS.task;
  context.font = `600 ${fontSize}px ${getComputedStyle(element).fontFamily}`;
  // The view's digits are all as wide as a zero, which a canvas cannot be told.
  return (name) => context.measureText(formatName(name).replace(/\d/g, "0")).width / fontSize;
}
