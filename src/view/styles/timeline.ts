export const TIMELINE: string = `
.pc-timeline { grid-area: 2 / 1; --pc-label: var(--pc-names); --pc-time: 76px; display: flex; flex-direction: column; min-height: 0; padding-top: 7px; border-top: 1px solid var(--pc-border); }
.pc-timeline-foot { display: flex; flex-wrap: wrap; align-items: center; gap: 2px 18px; padding: 3px 16px 4px; }
.pc-timeline-foot ul { margin-right: auto; }
.pc-still { padding: 0 16px 4px; }
.pc-check { display: flex; align-items: center; gap: 6px; min-height: 24px; color: var(--pc-muted); font-size: 12px; cursor: pointer; }
.pc-check input { margin: 0; accent-color: var(--pc-running); }
.pc-swatch { position: relative; width: 20px; height: 12px; }
.pc-swatch .pc-span { width: 100%; }

.pc-axis, .pc-row, .pc-grid { display: grid; grid-template-columns: var(--pc-label) minmax(0, 1fr) var(--pc-time); }
.pc-axis, .pc-rows { overflow: hidden; scrollbar-gutter: stable; }
.pc-track { position: relative; grid-column: 2; }
.pc-axis { flex: none; height: 18px; color: var(--pc-muted); font-size: 11px; }
.pc-axis .pc-heading { padding-left: 16px; }
.pc-axis .pc-track > span { position: absolute; translate: -50%; white-space: nowrap; }
.pc-rows { position: relative; min-height: 22px; overflow-y: auto; overflow-anchor: none; }
.pc-grid .pc-track { border-right: 1px solid var(--pc-border); background-image: linear-gradient(to right, var(--pc-border) 1px, transparent 1px); }
.pc-now { position: absolute; inset-block: 0; border-left: 1px solid var(--pc-running); }

.pc-row { position: absolute; inset-inline: 0; font-size: 12px; cursor: pointer; }
.pc-row:hover { background: color-mix(in srgb, var(--pc-text) 4%, transparent); }
.pc-row[aria-selected=true] { background: color-mix(in srgb, var(--pc-text) 7%, transparent); box-shadow: inset 3px 0 var(--pc-text); }
.pc-row-label { display: flex; align-items: center; gap: 6px; padding: 0 8px 0 16px; }
.pc-row-label .pc-icon { width: 13px; height: 13px; }
.pc-row[data-critical=true] .pc-name { font-weight: 650; }
.pc-row-time { align-self: center; padding-right: 12px; color: var(--pc-muted); font-size: 11px; text-align: right; white-space: nowrap; }

.pc-span { position: absolute; top: 50%; translate: 0 -50%; }
.pc-span[data-span=waiting] { border-top: 2px dotted var(--pc-line); }
.pc-span[data-span=ready] { height: 8px; background: repeating-linear-gradient(120deg, var(--pc-ready) 0 1.5px, color-mix(in srgb, var(--pc-ready) 16%, transparent) 1.5px 4.5px); }
.pc-span[data-span=running] { min-width: 2px; height: 10px; border-radius: 3px; background: var(--pc-running); }
.pc-span[data-ending=done] { background: color-mix(in srgb, var(--pc-done) 80%, var(--pc-surface)); }
.pc-span:is([data-ending=cancelled], [data-ending=paused]) { background: var(--pc-line); }
.pc-span[data-ending=failed]::after { content: "×"; position: absolute; top: 0; right: 2px; color: var(--pc-surface); font-weight: 700; line-height: 10px; }
.pc-span[data-span=undo] { min-width: 2px; height: 10px; border-radius: 3px; background: var(--pc-text); clip-path: polygon(0 50%, 5px 0, 100% 0, 100% 100%, 5px 100%); }
.pc-span[data-span][data-ending=failed] { z-index: 1; min-width: 12px; height: 10px; border-radius: 3px; background: var(--pc-failed); }
.pc-span[data-span=undo][data-ending=failed] { min-width: 16px; }
.pc-span[data-span=blocked] { height: 10px; border: 1px solid var(--pc-topic); background: color-mix(in srgb, var(--pc-topic) 12%, var(--pc-surface)); }
[data-critical-wait=true] .pc-span[data-span=ready] { border-bottom: 1.5px solid var(--pc-critical); }
[data-critical=true] .pc-span[data-span=running] { outline: 1.5px solid var(--pc-critical); outline-offset: 1px; }
`;
