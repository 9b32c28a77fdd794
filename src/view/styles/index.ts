import { FRAME } from "./frame.js";
import { GRAPH } from "./graph.js";
import { NARROW } from "./narrow.js";
import { PANEL } from "./panel.js";
import { TABLE } from "./table.js";
import { THEME } from "./theme.js";
import { TIMELINE } from "./timeline.js";

/** Every rule is nested in the view's class, so that none reaches the rest of the page. */
export const STYLES: string = `.planchart-view {${THEME}${FRAME}${GRAPH}${PANEL}${TABLE}${TIMELINE}${NARROW}}`;
