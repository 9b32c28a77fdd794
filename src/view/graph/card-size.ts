import { nameText } from "../model/wording.js";
import type { Size } from "./geometry.js";

/** The width of a card's name, in ems. */
export type Measure = (name: string) => number;

/** The smallest card, the pixels beside its name, and the size of the name's type. */
const CARDS = {
  task: { width: 148, height: 50, beside: 50, type: 13.5 },
  topic: { width: 112, height: 40, beside: 47, type: 12.5 },
};

/** What is beside a name on a card that is zoomed out too far for its details. */
const BESIDE_BRIEF = 40;

export function cardSize(kind: keyof typeof CARDS, ems: number, widest: number): Size {
  const { width, height, beside, type } = CARDS[kind];
  return { width: Math.min(widest, Math.max(width, Math.ceil(ems * type + beside))), height };
}

/** The largest type, in pixels, in which a name fits a card that shows no details. */
export const largestType = (ems: number, width: number): number => (width - BESIDE_BRIEF) / ems;

/** Measures in the font that an element has, which is the page's to choose. */
export function measureIn(element: Element): Measure {
  const pen = document.createElement("canvas").getContext("2d");
  if (!pen) return (name) => nameText(name).length * 0.6;
  const { type } = CARDS.task;
  pen.font = `600 ${type}px ${getComputedStyle(element).fontFamily}`;
  // The view's digits are all as wide as a zero, which a canvas cannot be told.
  return (name) => pen.measureText(nameText(name).replace(/\d/g, "0")).width / type;
}
