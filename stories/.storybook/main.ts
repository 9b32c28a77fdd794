import type { StorybookConfig } from "@storybook/react-vite";
import { mergeConfig } from "vite";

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
      resolve: { tsconfigPaths: true },
      // Finds every dependency at the start. One that is found later breaks the page that is loading.
      optimizeDeps: { entries: ["*.stories.tsx"] },
    }),
} satisfies StorybookConfig;
