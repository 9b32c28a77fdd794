import { addons } from "storybook/manager-api";
import { create } from "storybook/theming";

const base = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";

addons.setConfig({
  theme: create({ base, brandTitle: "planchart" }),
  layout: { navSize: 260, bottomPanelHeight: 150 },
  layoutCustomisations: {
    // No other story has a control.
    showPanel: ({ storyId }, isOpen) => isOpen && storyId === "inspector--inspector",
  },
});
