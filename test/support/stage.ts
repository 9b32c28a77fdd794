export {
  collect,
  createHarness as createStage,
  taskOutcomes as fates,
  thrownBy,
} from "./harness.js";
