// biome-ignore-all assist/source/organizeImports: the runtime must load first
export { refreshTo } from "./refresh-runtime.js";
export * from "./harness.js";
