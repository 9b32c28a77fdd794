import { getStateNodes } from "./graph.js";

const nameOf = (node) => node.path.join(".") || "(root)";

const transitionsOf = (node) => [...node.transitions.values(), node.always ?? []].flat();

/** Its place among its state's transitions tells it from one that differs only in its guard. */
function describeTransition(transition) {
  const { source, eventType, target } = transition;
  const place = transitionsOf(source).indexOf(transition);
  const to = target ? ` to ${target.map(nameOf)}` : "";
  return `transition ${place} of ${nameOf(source)}: ${eventType || "always"}${to}`;
}

/** Records the states and transitions that real actors go through. Charts differ by id. */
export function createCoverage() {
  const nodes = new Set();
  const transitions = new Set();
  return {
    inspect(event) {
      if (event.type !== "@xstate.microstep") return;
      for (const node of event.snapshot._nodes) nodes.add(node);
      for (const transition of event._transitions) {
        transitions.add(transition);
        // No microstep enters an initial state.
        nodes.add(transition.source);
      }
    },
    /** What the machine's definition has, and no actor of that chart went through. */
    missedIn(machine) {
      const isOurs = (node) => node.machine.id === machine.id;
      const describe = (someNodes, someTransitions) => [
        ...someNodes.map((node) => `state ${nameOf(node)}`),
        ...someTransitions.map(describeTransition),
      ];
      const seen = describe(
        [...nodes].filter(isOurs),
        [...transitions].filter(({ source }) => isOurs(source)),
      );
      const all = [machine.root, ...getStateNodes(machine.root)];
      return describe(all, all.flatMap(transitionsOf)).filter((part) => !seen.includes(part));
    },
  };
}

/** A snapshot's state as a dotted path, such as "running.blocked". */
export const stateOf = ({ value }) =>
  typeof value === "string" ? value : Object.entries(value)[0].join(".");
