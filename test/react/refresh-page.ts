// biome-ignore-all assist/source/organizeImports: the runtime must load first
export { createModule } from "./refresh-runtime.js";
export * from "./harness.js";
