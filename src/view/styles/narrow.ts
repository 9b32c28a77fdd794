/** One column, by the width of the view and not of the window, and larger targets for a finger. */
export const NARROW: string = `
@container planchart (width < 760px) {
  .pc-frame { height: auto; }
  .pc-main { grid-template: repeat(3, max-content) / minmax(0, 1fr); overflow: hidden auto; }
  .pc-header .pc-title { max-width: 60%; }
  .pc-header > .pc-note { flex-basis: 100%; }
  .pc-counts { display: grid; grid-template-columns: repeat(auto-fit, minmax(96px, 1fr)); gap: 4px 8px; width: 100%; white-space: nowrap; }
  .pc-row-label { gap: 4px; padding: 0 4px 0 12px; }
  .pc-graph { flex: none; height: 400px; }
  .react-flow__minimap { position: static; margin: 8px 8px 8px auto; }
  .pc-graph-pane { display: grid; grid-template-columns: minmax(0, 1fr) auto; }
  .pc-graph, .pc-graph-pane .pc-notice, .pc-graph-pane .pc-toolbar::before { grid-column: 1 / -1; }
  .pc-graph:has(+ .pc-minimap-slot > *) { box-shadow: 0 1px var(--pc-border); }
  .pc-minimap-slot { grid-area: 3 / 2; }
  .pc-graph-pane .pc-toolbar { display: contents; }
  .pc-graph-pane .pc-toolbar::before { width: auto; height: 42px; border-bottom: 1px solid var(--pc-border); background: var(--pc-surface); }
  .pc-legend { grid-area: 3 / 1; align-content: start; padding: 4px 16px 8px; }
  .pc-failures { max-height: 240px; }
  .pc-failures button > span { -webkit-line-clamp: 4; }
  .pc-table { flex: none; height: 360px; }
  .pc-panel { grid-area: 2 / 1; border-top: 1px solid var(--pc-border); border-left: 0; }
  .pc-timeline { grid-area: 3 / 1; --pc-label: min(var(--pc-names), 42%); --pc-time: 58px; max-height: 380px; }
}
@media (pointer: coarse) {
  .pc-button { min-width: 32px; height: 32px; }
  .pc-tools { bottom: calc(100% + 5px); }
  .pc-graph-pane .pc-toolbar { padding-right: 164px; }
  .pc-check, .pc-matches button { min-height: 34px; }
}
`;
