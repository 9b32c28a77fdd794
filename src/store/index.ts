export type { PlainError } from "./plain-error.js";
export { createRunStore, type RunSnapshot, type RunStore } from "./run-store.js";
export type { TaskSnapshot } from "./task-snapshot.js";
