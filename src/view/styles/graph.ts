/** The rules that React Flow needs in order to work, in place of its style sheet. */
const REACT_FLOW = `
.react-flow { color-scheme: inherit; background: none; }
.react-flow__container, .react-flow__renderer { position: absolute; inset: 0; }
.react-flow__renderer { z-index: 4; }
.react-flow__pane { z-index: 1; cursor: grab; touch-action: none; }
.react-flow__pane.dragging { cursor: grabbing; }
.react-flow__viewport { z-index: 2; transform-origin: 0 0; pointer-events: none; }
.react-flow__node { position: absolute; user-select: none; }
.react-flow__attribution { position: absolute; right: 0; bottom: 0; z-index: 5; margin: 0; padding: 2px 8px; border-top-left-radius: 6px; background: var(--pc-canvas); font-size: 10px; }
.react-flow__attribution a { color: var(--pc-muted); text-decoration: none; }
.react-flow__minimap { position: absolute; right: 8px; bottom: 22px; z-index: 5; overflow: hidden; margin: 0; border-radius: 6px; background: var(--pc-surface); box-shadow: 0 0 0 1px var(--pc-border), 0 2px 8px rgb(0 0 0 / 0.15); cursor: move; touch-action: none; }
.react-flow__minimap-svg { display: block; }
.react-flow__minimap-mask { fill: color-mix(in srgb, var(--pc-line) 18%, transparent); stroke: var(--pc-line); vector-effect: non-scaling-stroke; }
`;

export const GRAPH: string = `${REACT_FLOW}
.pc-graph-pane { background: var(--pc-canvas); }
.pc-graph-pane .pc-toolbar { padding-right: 140px; }
.pc-graph-pane .pc-notice { border-block: 1px solid var(--pc-border); border-bottom: 0; }
.pc-minimap-slot { position: relative; }
.pc-minimap-node { fill: var(--pc-state-color); }
.pc-minimap-node:is([data-state=waiting], [data-state=cancelled], [data-state=done], :not([data-state])):not([data-undo=running], [data-undo=failed]) { fill-opacity: 0.45; }
@media (prefers-reduced-motion: no-preference) {
  [data-following=true][data-large=false] .react-flow__viewport { transition: transform 0.35s; }
}
.pc-graph { position: relative; flex: 1; min-height: 0; background: radial-gradient(var(--pc-border) 1px, transparent 1.2px) 0 0 / 18px 18px; }
.pc-graph > .react-flow { position: absolute !important; }
.pc-graph > .pc-empty { height: 100%; }
.pc-tools { position: absolute; bottom: calc(100% + 8px); right: 12px; display: flex; gap: 4px; }
.pc-legend { flex: 1; }

.pc-card { position: absolute; display: flex; flex-direction: column; }
.pc-node { position: relative; display: grid; grid-template-columns: auto minmax(0, 1fr); align-content: center; align-items: center; gap: 0 8px; flex: 1; min-height: 0; padding: 0 8px 0 10px; border: 1px solid color-mix(in srgb, var(--pc-state-color) 45%, var(--pc-surface)); border-radius: 9px; background: var(--pc-surface); pointer-events: all; }
.pc-node > .pc-icon { grid-row: span 2; width: 18px; height: 18px; color: var(--pc-state-color); }
.pc-node .pc-name { font-size: 13.5px; font-weight: 600; line-height: 1.3; }
.pc-node .pc-note { overflow: hidden; font-size: 11.5px; text-overflow: ellipsis; }
.pc-node:hover { border-color: var(--pc-state-color); }
.pc-node[aria-pressed=true] { outline: 2px solid var(--pc-text); outline-offset: -1px; }
.pc-node:focus-visible { outline: 3px solid var(--pc-running); outline-offset: 2px; }
.pc-task:is([data-state=ready], [data-state=running], [data-state=failed]) { border-color: var(--pc-state-color); background: color-mix(in srgb, var(--pc-state-color) 7%, var(--pc-surface)); }
.pc-task:is([data-state=ready], [data-state=running], [data-state=failed]) .pc-note { color: var(--pc-state-color); }
.pc-task[data-state=running] { box-shadow: 0 0 0 3px color-mix(in srgb, var(--pc-state-color) 14%, transparent); }
.pc-task[data-state=cancelled] { border-style: dashed; background: var(--pc-canvas); color: var(--pc-muted); }
.pc-task:is([data-undo=running], [data-undo=failed]) { border: 1px solid var(--pc-state-color); background: color-mix(in srgb, var(--pc-state-color) 7%, var(--pc-surface)); }
.pc-task:is([data-undo=running], [data-undo=failed]) .pc-note { color: var(--pc-state-color); }
.pc-task[data-critical=true]::after { content: ""; position: absolute; top: -4px; left: 14px; width: 7px; height: 7px; background: var(--pc-critical); outline: 1.5px solid var(--pc-surface); rotate: 45deg; }
.pc-progress { position: absolute; bottom: 0; left: 0; height: 9px; border-bottom: 3px solid var(--pc-state-color); border-bottom-left-radius: 8px; }
.pc-badges { position: absolute; top: -10px; right: 8px; display: flex; gap: 3px; font-size: 11px; white-space: nowrap; }
.pc-badges > span { display: flex; align-items: center; gap: 3px; padding: 0 6px 0 4px; border: 1px solid var(--pc-ready); border-radius: 99px; background: var(--pc-surface); color: var(--pc-ready); font-weight: 600; }
.pc-badges .pc-icon { width: 11px; height: 11px; stroke-width: 2; }
.pc-node:has(+ .pc-group) { border-radius: 9px 9px 0 0; }
.pc-node + .pc-group { flex: none; border-color: color-mix(in srgb, var(--pc-state-color) 45%, var(--pc-surface)); border-top: 0; border-radius: 0 0 9px 9px; box-shadow: 0 5px 0 -2px var(--pc-surface), 0 6px 0 -2px var(--pc-line); pointer-events: all; }
.pc-topic { --pc-state-color: var(--pc-topic); gap: 0 5px; border-radius: 99px; background: color-mix(in srgb, var(--pc-state-color) 7%, var(--pc-surface)); }
.pc-topic .pc-name { font-size: 12.5px; line-height: 1.15; }
.pc-topic[data-closed=true] { background: var(--pc-surface); }

[data-compact=true] .pc-task { column-gap: 6px; padding: 0 6px 0 8px; }
[data-compact=true] .pc-task > .pc-icon { grid-row: auto; width: 16px; height: 16px; }
[data-compact=true] .pc-task .pc-note { display: none; }

[data-brief=true] .pc-node { column-gap: 5px; padding: 0 4px 0 7px; border-width: 1.5px; }
[data-brief=true] .pc-node > .pc-icon { grid-row: auto; }
[data-brief=true] .pc-node .pc-name { font-size: clamp(13.5px, var(--pc-largest-font), 19px); letter-spacing: -0.02em; }
[data-brief=true] .pc-topic .pc-name { font-size: clamp(12.5px, var(--pc-largest-font), 17px); }
[data-brief=true] .pc-node .pc-note { display: none; }
[data-brief=true] .pc-badges { top: -14px; font-size: 15px; line-height: 1.2; }
[data-brief=true] .pc-node + .pc-group { gap: 4px; font-size: 15px; }
[data-brief=true] .pc-progress { border-bottom-width: 5px; }

[data-far=true] .pc-node { grid-template-columns: auto; justify-content: center; padding: 0; border-width: 2px; background: color-mix(in srgb, var(--pc-state-color) 22%, var(--pc-surface)); }
[data-far=true] .pc-node[data-state=waiting] { background: var(--pc-surface); }
[data-far=true] .pc-node > .pc-icon { width: 26px; height: 26px; stroke-width: 2; }
[data-far=true] .pc-node:is([data-state=running], [data-state=failed]) { background: var(--pc-state-color); }
[data-far=true] .pc-node:is([data-state=running], [data-state=failed]) > .pc-icon { color: var(--pc-surface); }
[data-far=true] .pc-node[data-state=failed] .pc-icon-cut { stroke: var(--pc-state-color); }
[data-far=true] .pc-node[aria-pressed=true] { outline-width: 8px; }
[data-far=true] :is(.pc-node > span, .pc-group > :not(.pc-bar)) { display: none; }
[data-far=true] .pc-group > .pc-bar { height: 100%; }
[data-far=true] .pc-card:has(:hover, :focus-visible, [aria-pressed=true]) { z-index: 1; }
[data-far=true] .pc-node:is(:hover, :focus-visible, [aria-pressed=true]) > .pc-name { position: absolute; bottom: 100%; left: 50%; display: block; max-width: 300px; padding: 2px 7px; border-radius: 5px; background: var(--pc-text); color: var(--pc-surface); font-size: 12px; pointer-events: none; transform: translateX(-50%) scale(calc(1 / var(--pc-zoom))) translateY(-4px); transform-origin: bottom; }

.pc-links { position: absolute; width: 1px; height: 1px; overflow: visible; }
.pc-link { color: var(--pc-line); fill: none; stroke: currentColor; stroke-width: calc(1.4px * var(--pc-stroke-scale, 1)); stroke-linecap: round; stroke-linejoin: round; }
.pc-link:is([data-kind=needs], [data-kind=out]) .pc-link-head { fill: currentColor; }
.pc-link[data-kind=after] .pc-link-head { fill: var(--pc-canvas); }
.pc-link:is([data-kind=in], [data-kind=out]) { color: var(--pc-topic); }
.pc-link[data-kind=error] { color: var(--pc-failed); }
.pc-link[data-kind=in] .pc-link-line { stroke-dasharray: calc(5px * var(--pc-stroke-scale, 1)) calc(5px * var(--pc-stroke-scale, 1)); }
.pc-link[data-kind=adds] .pc-link-line { stroke-dasharray: 0.5px calc(4px * var(--pc-stroke-scale, 1)); }
.pc-link[data-mark=selected] { stroke-width: calc(1.9px * var(--pc-stroke-scale)); }
.pc-link[data-mark=selected]:is([data-kind=needs], [data-kind=after], [data-kind=adds]) { color: var(--pc-text); }
.pc-link[data-mark=critical] { color: var(--pc-critical); stroke-width: calc(2.4px * var(--pc-stroke-scale)); }
[data-packed=true] .pc-link:not([data-mark]) { stroke-opacity: 0.55; fill-opacity: 0.55; }
[data-far=true] .pc-link:not([data-mark]) { stroke-opacity: 0.75; fill-opacity: 0.75; }
`;
