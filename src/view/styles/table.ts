export const TABLE: string = `
.pc-table-pane { container: pc-table / inline-size; }
.pc-toolbar .pc-search { flex: 1; width: 110px; max-width: 240px; }
.pc-chips { display: flex; flex-wrap: wrap; gap: 4px; margin-left: auto; }
.pc-chips button { display: flex; align-items: center; gap: 4px; height: 26px; padding: 0 9px 0 6px; border: 1px solid var(--pc-border); border-radius: 99px; color: var(--pc-muted); font-size: 12px; }
.pc-chips button:hover { border-color: var(--pc-line); }
.pc-chips button[aria-pressed=true] { border-color: var(--pc-state-color); background: color-mix(in srgb, var(--pc-state-color) 10%, var(--pc-surface)); box-shadow: inset 0 0 0 1px var(--pc-state-color); color: var(--pc-text); }
.pc-chips .pc-icon { width: 13px; height: 13px; }

.pc-table { --pc-columns: minmax(0, 3fr) 170px 84px 84px 80px 88px minmax(0, 4fr); flex: 1; display: flex; flex-direction: column; min-height: 0; margin: 0; border: 0; color: inherit; font: inherit; font-size: 12px; }
.pc-table :is(thead, tbody) { display: block; overflow: hidden; scrollbar-gutter: stable; }
.pc-table thead { flex: none; border-bottom: 1px solid var(--pc-border); background: var(--pc-canvas); }
.pc-table tbody { position: relative; flex: 1; overflow-y: auto; overflow-anchor: none; contain: strict; outline: none; }
.pc-table tbody::before { content: ""; display: block; height: var(--pc-rows-height); }
.pc-table:focus-visible { position: relative; }
.pc-table:focus-visible::after { content: ""; position: absolute; inset: 0; border: 2px solid var(--pc-running); pointer-events: none; }
.pc-table tr { display: grid; grid-template-columns: var(--pc-columns); padding: 0 8px; }
.pc-table :is(th, td) { display: flex; align-items: center; gap: 6px; min-width: 0; padding: 0 8px; border: 0; color: var(--pc-muted); white-space: nowrap; }
.pc-table th { height: 28px; font-weight: 600; }
.pc-table th button { display: flex; align-items: center; gap: 2px; height: 100%; }
.pc-table th:is([aria-sort], :has(:hover)) { color: var(--pc-text); }
.pc-table th .pc-icon { width: 12px; height: 12px; }
.pc-table :is([data-column=attempts], [data-column=started], [data-column=queued], [data-column=duration]) { justify-content: end; }
.pc-table [data-column=note] { padding-left: 20px; }
.pc-table-row { position: absolute; inset-inline: 0; border-bottom: 1px solid color-mix(in srgb, var(--pc-border) 60%, transparent); cursor: pointer; }
.pc-table-row:hover { background: color-mix(in srgb, var(--pc-text) 4%, transparent); }
.pc-table-row[aria-selected=true] { background: color-mix(in srgb, var(--pc-text) 7%, transparent); box-shadow: inset 3px 0 var(--pc-text); }
.pc-table td[data-column=name] { color: var(--pc-text); font-size: 13px; font-weight: 500; }
.pc-table td[data-column=state], .pc-table :is([data-state=failed], [data-undo=failed]) > [data-column=note] { color: var(--pc-state-color); }
.pc-table td b { color: var(--pc-ready); font-weight: 600; }
.pc-table .pc-group { width: 190px; height: 24px; }
.pc-cell-bar { flex: none; display: flex; width: 36px; height: 5px; margin-left: auto; overflow: hidden; border-radius: 3px; background: var(--pc-border); }
.pc-cell-bar > span { background: var(--pc-running); }
.pc-table-pane > .pc-empty { position: absolute; inset: 70px 0 30px; pointer-events: none; }
.pc-table-summary { flex: none; padding: 5px 16px; border-top: 1px solid var(--pc-border); background: var(--pc-canvas); }

@container pc-table (width < 860px) {
  .pc-table { --pc-columns: minmax(0, 1fr) 170px 88px minmax(0, 1fr); }
  .pc-table :is([data-column=attempts], [data-column=started], [data-column=queued]) { display: none; }
}
@container pc-table (width < 560px) {
  .pc-table { --pc-columns: minmax(0, 1fr) 124px 76px; }
  .pc-table :is(th, td) { padding: 0 5px; }
  .pc-table :is([data-column=note], .pc-cell-bar) { display: none; }
  .pc-chips { display: grid; grid-template-columns: repeat(3, 1fr); width: 100%; }
  .pc-chips button { height: 30px; }
}
`;
