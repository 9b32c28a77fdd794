/**
 * The outer layout, the header, and the small parts that all others share. A name is cut at its
 * start by a right-to-left box, in which two left-to-right marks keep its characters in order.
 */
export const FRAME: string = `
.pc-frame { display: flex; flex-direction: column; height: 720px; overflow: hidden; border: 1px solid var(--pc-border); border-radius: 12px; background: var(--pc-surface); }
&[data-sized=true] .pc-frame { height: 100%; }
.pc-main { flex: 1; min-height: 0; display: grid; grid-template: minmax(0, 1fr) fit-content(42%) / minmax(0, 1fr) 292px; }
.pc-frame:focus-visible { outline: none; }
.pc-pane { grid-area: 1 / 1; position: relative; display: flex; flex-direction: column; min-width: 0; }
.pc-toolbar { flex: none; display: flex; flex-wrap: wrap; align-items: center; gap: 6px 12px; min-height: 42px; padding: 6px 12px; border-bottom: 1px solid var(--pc-border); background: var(--pc-surface); }
.pc-toolbar::before { content: ""; width: 156px; height: 28px; }
.pc-modes { grid-area: 1 / 1; place-self: start; position: relative; display: flex; width: 156px; height: 28px; margin: 6px 12px; padding: 1px; border: 1px solid var(--pc-border); border-radius: 7px; background: var(--pc-canvas); }
.pc-modes button { flex: 1; display: flex; align-items: center; justify-content: center; gap: 5px; border-radius: 5px; color: var(--pc-muted); font-size: 12px; }
.pc-modes [aria-pressed=true] { background: var(--pc-surface); box-shadow: 0 0 0 1px var(--pc-line); color: var(--pc-text); font-weight: 600; }
.pc-empty { display: flex; align-items: center; justify-content: center; min-height: 120px; color: var(--pc-muted); }
.pc-notice { padding: 6px 16px; border-bottom: 1px solid var(--pc-border); background: color-mix(in srgb, var(--pc-ready) 9%, var(--pc-surface)); font-size: 12px; }
.pc-failures { flex: none; max-height: 132px; padding: 3px 0; overflow-y: auto; border-bottom: 1px solid var(--pc-border); background: color-mix(in srgb, var(--pc-failed) 6%, var(--pc-surface)); font-size: 12px; }
.pc-failures button { display: flex; gap: 6px; width: 100%; padding: 4px 16px; user-select: text; }
.pc-failures button[aria-disabled=true] { cursor: text; }
.pc-failures button > span { display: -webkit-box; overflow: hidden; overflow-wrap: anywhere; white-space: pre-wrap; -webkit-box-orient: vertical; -webkit-line-clamp: 3; }
.pc-failures .pc-icon { margin-top: 1px; }
.pc-failures b { color: var(--pc-failed); font-weight: 600; }
.pc-failures .pc-hint { padding: 4px 16px; }
.pc-undos { display: flex; align-items: center; gap: 6px; }
.pc-undos[data-undo=failed] { color: var(--pc-failed); font-weight: 600; }

.pc-header { position: relative; display: flex; flex-wrap: wrap; align-items: center; gap: 8px 10px; padding: 12px 16px 15px; }
.pc-title { font-size: 15px; font-weight: 650; }
.pc-header .pc-title { max-width: 40%; }
.pc-breadcrumbs { display: flex; flex-wrap: wrap; gap: 4px; min-width: 0; margin-right: -6px; }
.pc-breadcrumbs button { display: flex; align-items: center; gap: 4px; max-width: 180px; min-height: 24px; color: var(--pc-running); font-size: 15px; }
.pc-breadcrumbs button:hover { text-decoration: underline; }
.pc-breadcrumbs .pc-icon { color: var(--pc-muted); }
.pc-counts { margin-left: auto; }
.pc-counts [data-none=true] { --pc-state-color: var(--pc-line); }
.pc-counts b { font-weight: 400; }
.pc-counts [data-none=false] b { color: var(--pc-text); font-weight: 650; }
.pc-bar { position: absolute; inset: auto 0 0; display: flex; height: 3px; background: var(--pc-border); }
.pc-bar > * { min-width: 2px; }
.pc-bar > :not([data-state=waiting]) { background: var(--pc-state-color); }

.pc-name { min-width: 0; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; unicode-bidi: isolate; }
[data-cut=start] :is(.pc-node, .pc-row-label, td[data-column=name], .pc-matches button) > .pc-name {
  direction: rtl;
  text-align: left;
  &::before, &::after { content: "\\200e" / ""; }
}
.pc-note { color: var(--pc-muted); font-size: 12px; white-space: nowrap; }
.pc-heading { color: var(--pc-muted); font-size: 11px; font-weight: 650; letter-spacing: 0.06em; text-transform: uppercase; }
.pc-legend-items { display: flex; flex-wrap: wrap; gap: 4px 14px; color: var(--pc-muted); font-size: 12px; }
.pc-legend-items li { display: flex; align-items: center; gap: 5px; }
.pc-pill { flex: none; display: inline-flex; align-items: center; gap: 5px; padding: 2px 9px 2px 6px; border-radius: 99px; background: color-mix(in srgb, var(--pc-state-color) 10%, var(--pc-surface)); color: var(--pc-state-color); font-size: 12px; font-weight: 600; }
.pc-button { flex: none; display: inline-flex; align-items: center; justify-content: center; min-width: 26px; height: 26px; border: 1px solid var(--pc-border); border-radius: 6px; background: var(--pc-surface); font-size: 12px; }
.pc-button:hover { border-color: var(--pc-line); }
.pc-button[aria-pressed=true] { border-color: var(--pc-running); color: var(--pc-running); }
.pc-button[aria-disabled=true] { border-color: var(--pc-border); color: var(--pc-line); cursor: default; }

.pc-group { position: relative; display: flex; align-items: center; gap: 6px; height: 26px; padding: 0 5px 3px 9px; overflow: hidden; border: 1px solid var(--pc-border); border-radius: 6px; background: var(--pc-canvas); color: var(--pc-text); font-size: 12px; }
.pc-group > .pc-icon { width: 13px; height: 13px; color: var(--pc-muted); }
.pc-group > [data-icon=open] { margin-left: auto; }
.pc-group[aria-disabled=false]:hover { background: color-mix(in srgb, var(--pc-running) 10%, var(--pc-surface)); }
.pc-group[aria-disabled=true] { padding-bottom: 0; color: var(--pc-muted); cursor: default; }
`;
