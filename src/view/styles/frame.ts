/** The outer layout, the header, and the small parts that all others share. */
export const FRAME: string = `
.pc-frame { display: flex; flex-direction: column; height: 720px; overflow: hidden; border: 1px solid var(--pc-border); border-radius: 12px; background: var(--pc-surface); }
&[data-sized=true] .pc-frame { height: 100%; }
.pc-main { flex: 1; min-height: 0; display: grid; grid-template: minmax(0, 1fr) fit-content(42%) / minmax(0, 1fr) 292px; }
.pc-empty { display: flex; align-items: center; justify-content: center; min-height: 120px; color: var(--pc-muted); }
.pc-notice { padding: 6px 16px; border-bottom: 1px solid var(--pc-border); background: color-mix(in srgb, var(--pc-ready) 9%, var(--pc-surface)); font-size: 12px; }

.pc-header { position: relative; display: flex; flex-wrap: wrap; align-items: center; gap: 8px 10px; padding: 12px 16px 15px; }
.pc-title { font-size: 15px; font-weight: 650; }
.pc-header .pc-title { max-width: 40%; }
.pc-counts { margin-left: auto; }
.pc-counts [data-none=true] { --pc-state-color: var(--pc-line); }
.pc-counts b { font-weight: 400; }
.pc-counts [data-none=false] b { color: var(--pc-text); font-weight: 650; }
.pc-bar { position: absolute; inset: auto 0 0; display: flex; height: 3px; background: var(--pc-border); }
.pc-bar > :not([data-state=waiting]) { background: var(--pc-state-color); }

.pc-name { min-width: 0; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; unicode-bidi: isolate; }
.pc-note { color: var(--pc-muted); font-size: 12px; white-space: nowrap; }
.pc-heading { color: var(--pc-muted); font-size: 11px; font-weight: 650; letter-spacing: 0.06em; text-transform: uppercase; }
.pc-legend-items { display: flex; flex-wrap: wrap; gap: 4px 14px; color: var(--pc-muted); font-size: 12px; }
.pc-legend-items li { display: flex; align-items: center; gap: 5px; }
.pc-pill { flex: none; display: inline-flex; align-items: center; gap: 5px; padding: 2px 9px 2px 6px; border-radius: 99px; background: color-mix(in srgb, var(--pc-state-color) 10%, var(--pc-surface)); color: var(--pc-state-color); font-size: 12px; font-weight: 600; }
.pc-button { flex: none; display: inline-flex; align-items: center; justify-content: center; min-width: 26px; height: 26px; border: 1px solid var(--pc-border); border-radius: 6px; background: var(--pc-surface); font-size: 12px; }
.pc-button:hover { border-color: var(--pc-line); }
.pc-button[aria-disabled=true] { border-color: var(--pc-border); color: var(--pc-line); cursor: default; }
`;
