interface ConstructorDefinition<Instance> {
  readonly name: string;
  /** Whether a call without `new` is a `TypeError`. Otherwise it returns an instance. */
  readonly needsNew: boolean;
  initialize(instance: Instance, given: unknown[]): void;
  /** Methods and accessors. They are enumerable, as those of an old-style prototype are. */
  readonly members?: object;
  readonly statics?: object;
}

/** Copies accessors as accessors, which `Object.assign` would read instead. */
export function addMembers(target: object, members: object = {}): void {
  Object.defineProperties(target, Object.getOwnPropertyDescriptors(members));
}

/** Makes a function and not a class, so that an old-style subclass can call it on its own `this`. */
export function defineConstructor<Constructor extends { readonly prototype: object }>(
  definition: ConstructorDefinition<Constructor["prototype"]>,
): Constructor {
  const { name, needsNew, initialize, members, statics } = definition;
  function construct(this: unknown, ...given: unknown[]): object {
    const isNew = this instanceof construct;
    if (needsNew && !isNew) throw new TypeError(`${name} must be called with \`new\`.`);
    const instance: object = isNew ? this : Object.create(construct.prototype);
    initialize(instance, given);
    return instance;
  }
  addMembers(construct.prototype, members);
  addMembers(construct, statics);
  return Object.defineProperty(construct, "name", { value: name }) as unknown as Constructor;
}

interface PrivateState<State> {
  attach(instance: object, state: State): void;
  of(instance: object): State;
}

/** Private fields for an old-style constructor. Unlike a class's, they pass down a prototype chain. */
export function privateState<State>(name: string): PrivateState<State> {
  const key = Symbol(name);
  return {
    attach(instance, value) {
      // Behind a function, which a deep proxy such as Vue's `reactive` does not wrap.
      Object.defineProperty(instance, key, { value: () => value, configurable: true });
    },
    of(instance) {
      const state = (instance as { [key]?: () => State } | undefined)?.[key]?.();
      if (state) return state;
      throw new TypeError(`A method of ${name} was called on something that it did not construct.`);
    },
  };
}
