/** A value that can be followed, as React's `useSyncExternalStore` takes it. Its methods may be destructured. */
export interface Store<Value> {
  /** Calls the listener, with no argument, after each change. Returns a function that stops this. */
  subscribe(listener: () => void): () => void;
  /** The current value. It is the same one until there is a change. */
  getSnapshot(): Value;
}
