// The one import of this package, which newer versions of XState offer as `xstate/graph`.
export { getSimplePaths, getStateNodes } from "@xstate/graph";
