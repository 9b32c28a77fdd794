export const PANEL: string = `
.pc-panel { grid-area: 1 / 2 / 3; overflow: hidden auto; border-left: 1px solid var(--pc-border); }
.pc-section { display: grid; grid-template-columns: minmax(0, 1fr); gap: 10px; padding: 14px 16px; }
.pc-section + .pc-section { border-top: 1px solid var(--pc-border); }
.pc-hint { color: var(--pc-muted); font-size: 12px; }

.pc-meters { display: grid; grid-template-columns: fit-content(45%) minmax(40px, 1fr) auto; grid-auto-rows: minmax(19px, auto); gap: 6px 10px; }
.pc-meter { --pc-state-color: var(--pc-running); grid-column: 1 / -1; display: grid; grid-template-columns: subgrid; align-items: center; }
.pc-meter[data-key=true] > .pc-name { padding-left: 10px; color: var(--pc-muted); font-size: 12px; }
.pc-meters > .pc-hint { grid-column: 1 / -1; padding-left: 10px; }
.pc-meter .pc-note { grid-column: 3; text-align: right; }
.pc-meter .pc-wide { grid-column: 2 / -1; }
.pc-meter[data-full=true] { --pc-state-color: var(--pc-ready); }
.pc-meter[data-full=true] .pc-note { color: var(--pc-state-color); font-weight: 650; }
.pc-cells { display: flex; height: 8px; border-radius: 3px; overflow: hidden; background: var(--pc-border); mask-image: linear-gradient(to left, transparent 2px, #000 2px); }
.pc-cells > span { background: var(--pc-state-color); }

.pc-search { height: 28px; padding: 0 9px; border: 1px solid var(--pc-border); border-radius: 6px; background: var(--pc-canvas); appearance: none; }
.pc-search::placeholder { color: var(--pc-muted); }
.pc-matches { margin: -2px -8px 0; }
.pc-matches button { display: flex; align-items: center; gap: 7px; width: 100%; padding: 4px 8px; border-radius: 6px; }
.pc-matches button:hover { background: var(--pc-canvas); }
.pc-matches .pc-note { margin-left: auto; }

.pc-details { gap: 12px; overflow-wrap: anywhere; }
.pc-details-head { display: flex; align-items: flex-start; gap: 8px; }
.pc-details-head .pc-title { display: -webkit-box; min-width: 0; overflow: hidden; -webkit-box-orient: vertical; -webkit-line-clamp: 3; }
.pc-details-head .pc-button { margin: -2px -6px -2px auto; border-color: transparent; color: var(--pc-muted); }
.pc-explain { padding: 8px 10px; border-radius: 8px; background: color-mix(in srgb, var(--pc-state-color) 9%, var(--pc-surface)); }
:is(.pc-value, .pc-calls) pre { margin-top: 5px; padding: 8px 10px; border: 1px solid var(--pc-border); border-radius: 8px; background: var(--pc-canvas); color: inherit; font: 11.5px/1.5 ui-monospace, Menlo, Consolas, monospace; white-space: pre-wrap; }
.pc-value[data-value$="error" i] > pre, .pc-calls li > pre { color: var(--pc-failed); }
.pc-value .pc-group { width: 100%; height: 32px; margin-top: 5px; }
:is(.pc-value, .pc-calls) summary { padding: 4px 0; color: var(--pc-muted); font-size: 12px; }
.pc-calls li { margin-top: 6px; font-size: 12px; }
.pc-calls p { display: flex; flex-wrap: wrap; align-items: center; gap: 0 6px; }
.pc-calls .pc-icon { width: 13px; height: 13px; }
.pc-calls .pc-note { margin-left: auto; }
.pc-facts { display: grid; gap: 5px; font-size: 12px; }
.pc-facts > div { display: grid; grid-template-columns: 72px minmax(0, 1fr); }
.pc-facts dt { color: var(--pc-muted); font-weight: 400; }

.pc-priority { display: flex; flex-wrap: wrap; align-items: center; gap: 8px; }
.pc-stepper { margin-left: auto; display: flex; gap: 2px; }
.pc-stepper input { width: 40px; border: 1px solid var(--pc-border); border-radius: 6px; text-align: center; appearance: textfield; }
.pc-stepper input::-webkit-inner-spin-button { display: none; }
.pc-stepper input:read-only { color: var(--pc-muted); }
.pc-stepper input[aria-invalid=true] { border: 1px dashed var(--pc-failed); }
.pc-commands { display: grid; grid-template-columns: 1.15fr 1fr 1fr; gap: 6px; margin-top: -4px; }
.pc-commands .pc-button { gap: 4px; font-weight: 600; white-space: nowrap; }
.pc-commands .pc-icon { width: 13px; height: 13px; }
.pc-cancel { color: var(--pc-failed); }
`;
