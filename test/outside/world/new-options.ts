/** Whether the library takes `undoOnError`, `retryUndos` and `maxRestarts`. */
export const HAS_NEW_OPTIONS = false;
