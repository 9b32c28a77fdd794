// The one import of this package, which newer versions of XState offer as `xstate/graph`.
export { getAdjacencyMap, getSimplePaths, getStateNodes } from "@xstate/graph";
