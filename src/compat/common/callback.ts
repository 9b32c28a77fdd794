// Written as a method, so that a callback may declare the types of the values that it expects.
/** A callback that gets whatever values the program itself has passed on. */
export type Callback = { call(...values: unknown[]): unknown }["call"];
