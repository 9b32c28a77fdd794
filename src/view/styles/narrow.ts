/** One column, by the width of the view and not of the window. */
export const NARROW: string = `
@container planchart (width < 760px) {
  .pc-frame { height: auto; }
  .pc-main { display: block; overflow: hidden auto; }
  .pc-counts { margin-left: 0; }
  .pc-graph { flex: none; height: 400px; }
  .pc-panel { border-top: 1px solid var(--pc-border); border-left: 0; }
  .pc-timeline { --pc-label: 128px; --pc-time: 60px; max-height: 380px; }
  .pc-check { margin-left: 0; }
}
`;
