const IDENTITY = Symbol("identity");

/**
 * A key that is the same for an object and for a proxy of it, such as Vue's `reactive` makes. It is
 * a function, since such proxies wrap the objects that are read through them.
 */
export function identityOf(instance: object): object {
  if (!Object.hasOwn(instance, IDENTITY)) {
    Object.defineProperty(instance, IDENTITY, { value: () => {} });
  }
  return (instance as { [IDENTITY]: object })[IDENTITY];
}
