/** Colours, fonts, and what the page's own styles must not change. */
export const THEME: string = `
--pc-surface: light-dark(#ffffff, #161a22);
--pc-canvas: light-dark(#f7f8fa, #0f1218);
--pc-border: light-dark(#e1e4ea, #2a303c);
--pc-line: light-dark(#868f9f, #6b7587);
--pc-text: light-dark(#1a1f2b, #e7eaf0);
--pc-muted: light-dark(#586173, #a0a9b9);
--pc-ready: light-dark(#955800, #f0b545);
--pc-running: light-dark(#1d5bd8, #6ea8ff);
--pc-done: light-dark(#14743f, #52cc8a);
--pc-failed: light-dark(#c0252d, #ff8585);
--pc-topic: light-dark(#0a7080, #4fc9d9);
--pc-critical: light-dark(#8236d9, #c49bff);
--pc-state-color: var(--pc-muted);
container: planchart / inline-size;
box-sizing: border-box;
width: 100%;
color-scheme: light dark;
color: var(--pc-text);
font: 13px/1.4 Inter, system-ui, -apple-system, "Segoe UI", Roboto, sans-serif;
font-variant-numeric: tabular-nums;
text-align: left;
direction: ltr;

&[data-pc-theme=light] { color-scheme: light; }
&[data-pc-theme=dark] { color-scheme: dark; }
[data-state=waiting], [data-state=cancelled] { --pc-state-color: var(--pc-muted); }
[data-state=ready], [data-state=paused], [data-state=stopping] { --pc-state-color: var(--pc-ready); }
[data-state=running] { --pc-state-color: var(--pc-running); }
[data-state=done] { --pc-state-color: var(--pc-done); }
[data-state=failed] { --pc-state-color: var(--pc-failed); }
[data-undo] { --pc-state-color: var(--pc-muted); }
[data-undo=running] { --pc-state-color: var(--pc-running); }
[data-undo=failed] { --pc-state-color: var(--pc-failed); }

* { box-sizing: border-box; scrollbar-width: thin; }
:where(p, ul, li, dl, dd, pre, label) { margin: 0; padding: 0; list-style: none; }
:where(button, input) { margin: 0; padding: 0; border: 0; background: none; color: inherit; font: inherit; }
:where(button, summary) { cursor: pointer; text-align: left; }
:focus-visible { outline: 2px solid var(--pc-running); outline-offset: -2px; }

.pc-icon { flex: none; width: 15px; height: 15px; fill: none; stroke-width: 1.5; stroke-linecap: round; stroke-linejoin: round; }
[data-state] > .pc-icon, .pc-row-label > .pc-icon { color: var(--pc-state-color); }
[data-state=waiting] .pc-icon[data-icon=paused] { color: var(--pc-ready); }
.pc-icon[data-icon=critical] { color: var(--pc-critical); }
.pc-icon-line { stroke: currentColor; }
.pc-icon-dotted { stroke: currentColor; stroke-dasharray: 1.5 3.4; }
.pc-icon-fill { fill: currentColor; }
.pc-icon-cut { stroke: var(--pc-surface); stroke-width: 1.8; }

@media (forced-colors: active) {
  .pc-span, .pc-cells, .pc-progress, .pc-bar, .pc-icon { forced-color-adjust: none; }
}
`;
