import type { StorybookConfig } from "@storybook/react-vite";
import { mergeConfig, type Plugin } from "vite";
import { createApi } from "../server/api.js";

const api: Plugin = {
  name: "stories-api",
  configureServer: ({ middlewares }) => void middlewares.use(createApi()),
};

export default {
  framework: { name: "@storybook/react-vite", options: { strictMode: true } },
  stories: ["../*.stories.tsx"],
  core: { disableTelemetry: true, disableWhatsNewNotifications: true },
  features: {
    actions: false,
    backgrounds: false,
    interactions: false,
    sidebarOnboardingChecklist: false,
  },
  // It needs a compiler API that TypeScript 7 does not have.
  typescript: { reactDocgen: false },
  viteFinal: (config) =>
    mergeConfig(config, {
      plugins: [api],
      resolve: { tsconfigPaths: true },
      // Finds every dependency at the start. One that is found later breaks the page that is loading.
      optimizeDeps: { entries: ["*.stories.tsx"] },
    }),
} satisfies StorybookConfig;
