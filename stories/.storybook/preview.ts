import type { Preview } from "@storybook/react-vite";
import { withPage } from "../parts/page.js";

export default {
  decorators: [withPage],
  parameters: {
    layout: "fullscreen",
    controls: { disableSaveFromUI: true },
    options: {
      storySort: {
        order: [
          "Page load",
          "Dashboard",
          "File uploader",
          "Retry and cancel",
          "Checkout machine",
          "Resume after reload",
          "Large graph",
          "Nested plans",
          "Inspector",
          "Counterexample",
          "Double charge",
        ],
      },
    },
  },
} satisfies Preview;
