import type {
  AnyActorScope,
  AnyEventObject,
  AnyMachineSnapshot,
  AnyStateMachine,
  AnyStateNode,
  MachineContext,
} from "xstate";

// Most of XState's time goes into working out, for each event anew, which states to leave and enter
// and which actions that takes. For a chart with no parallel or history states, and no dynamic
// params, that depends only on the state and the event's type. So the interpreter is asked once,
// and its answer is replayed. The chart stays the only source.

type Callback = (args: object, params: unknown) => unknown;

interface Call {
  readonly type: string;
  readonly params: unknown;
  /** An action's or a guard's function, or that of an `assign`. */
  readonly callback: Callback;
  readonly isAssign: boolean;
}

/** What the interpreter did with one event in one state. */
interface Entry {
  readonly actions: readonly Call[];
  /** The guards of the eventless transitions that it then tried. It was told that all are false. */
  readonly guards: readonly Call[];
  /** The snapshot that it made, but for the context, if it changed the state. */
  readonly target: AnyMachineSnapshot | undefined;
  readonly transitions: unknown;
}

type Named = { type: string; params: unknown };

/**
 * Has the interpreter take an event with no action or guard implemented, and notes what it calls.
 */
function record(
  machine: AnyStateMachine,
  interpret: AnyStateMachine["transition"],
  snapshot: AnyMachineSnapshot,
  event: AnyEventObject,
  scope: AnyActorScope,
): Entry | undefined {
  const { implementations } = machine;
  const actions: Named[] = [];
  const guards: Named[] = [];
  const microsteps: { _transitions?: unknown }[] = [];
  let isGuarded = false;
  const spyOn =
    (type: string) =>
    (_: unknown, params: unknown): boolean => {
      isGuarded ||= microsteps.length === 0;
      guards.push({ type, params });
      return false;
    };
  const spies = Object.fromEntries(
    Object.keys(implementations.guards).map((type) => [type, spyOn(type)]),
  );
  const system = { _sendInspectionEvent: (microstep: object) => microsteps.push(microstep) };
  const recorder = {
    self: scope.self,
    system,
    actionExecutor: (action: Named) => actions.push(action),
  };
  let next: AnyMachineSnapshot;
  try {
    machine.implementations = { ...implementations, actions: {}, guards: spies };
    next = interpret(snapshot, event, recorder as unknown as AnyActorScope);
  } finally {
    machine.implementations = implementations;
  }

  let isReplayable = !isGuarded && microsteps.length === 1;
  const callsOf = (named: Named[], from: Record<string, unknown>): Call[] =>
    named.map(({ type, params }) => {
      const given = from[type] as Callback & { assignment?: unknown };
      const isAssign = typeof given?.assignment === "function";
      // XState's other built-in actions and guards need its interpreter.
      isReplayable &&= isAssign || (!!given && !("resolve" in given) && !("check" in given));
      return {
        type,
        params,
        callback: isAssign ? (given.assignment as Callback) : given,
        isAssign,
      };
    });
  const entry = {
    actions: callsOf(actions, implementations.actions),
    guards: callsOf(guards, implementations.guards),
    target: next === snapshot ? undefined : { ...next, context: undefined },
    transitions: microsteps[0]?._transitions,
  };
  return isReplayable && next.status !== "error" ? entry : undefined;
}

/** Gives `undefined`, and has had no effect, if an eventless transition turns out to be enabled. */
function replay(
  { actions, guards, target, transitions }: Entry,
  snapshot: AnyMachineSnapshot,
  event: AnyEventObject,
  scope: AnyActorScope,
): AnyMachineSnapshot | undefined {
  const { self, system } = scope;
  const effects: Parameters<AnyActorScope["actionExecutor"]>[0][] = [];
  let context: MachineContext = snapshot.context;
  for (const { type, params, callback, isAssign } of actions) {
    const info = { context, event, self, system };
    if (isAssign) context = { ...context, ...(callback(info, params) as object) };
    else effects.push({ type, info, params, exec: callback } as (typeof effects)[number]);
  }
  for (const { callback, params } of guards)
    if (callback({ context, event }, params)) return undefined;
  for (const effect of effects) scope.actionExecutor(effect);
  const next =
    target || context !== snapshot.context ? { ...(target ?? snapshot), context } : snapshot;
  const microstep = {
    type: "@xstate.microstep",
    actorRef: self,
    event,
    snapshot: next,
    _transitions: transitions,
  };
  (system as unknown as { _sendInspectionEvent(event: object): void })._sendInspectionEvent(
    microstep,
  );
  return next;
}

function hasChildren({ children }: AnyMachineSnapshot): boolean {
  for (const id in children) if (children[id]) return true;
  return false;
}

/** Has a machine replay its transitions from a table, which it fills as it meets them. */
export function tabulateTransitions(machine: AnyStateMachine): void {
  const interpret = machine.transition;
  const table = new Map<AnyStateNode | undefined, Map<string, Entry | undefined>>();
  machine.transition = (
    snapshot: AnyMachineSnapshot,
    event: AnyEventObject,
    scope: AnyActorScope,
  ) => {
    // XState's own events, and any event for an actor with children, may stop or start actors.
    const isPlain =
      snapshot.status === "active" && snapshot.machine === machine && !hasChildren(snapshot);
    if (!isPlain || event.type.startsWith("xstate.")) return interpret(snapshot, event, scope);
    const state = snapshot._nodes.find((node: AnyStateNode) => node.type === "atomic");
    const entries = table.get(state) ?? new Map<string, Entry | undefined>();
    if (entries.size === 0) table.set(state, entries);
    if (!entries.has(event.type))
      entries.set(event.type, record(machine, interpret, snapshot, event, scope));
    const entry = entries.get(event.type);
    return (entry && replay(entry, snapshot, event, scope)) ?? interpret(snapshot, event, scope);
  };
}
