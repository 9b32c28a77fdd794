import { itemsOf, type Ledger, type TaskSpec } from "../../internal.js";

/** A key for each resource, by the resource's name. */
export type Keys = Readonly<Record<string, string>>;

/** The resources for which a function of the task gives the key. */
export const computedKeysOf = ({ keys }: TaskSpec): string[] =>
  [...keys].flatMap(([resource, key]) => (typeof key === "string" ? [] : [resource]));

/** Each key that another task has or names, and one new key, which stands for all others. */
function keysFor(ledger: Ledger, resource: string): string[] {
  const named = ledger.constants.declared.map(({ keys }) => keys.get(resource));
  const inUse = itemsOf(ledger.resources).map(({ name, key }) => name === resource && key);
  const known = new Set([...named, ...inUse].filter((key) => typeof key === "string"));
  let number = 1;
  while (known.has(`#${number}`)) number++;
  return [...known, `#${number}`].sort();
}

/** All the answers of a task's key functions that make a difference. */
export const keyChoices = (ledger: Ledger, spec: TaskSpec): Keys[] =>
  computedKeysOf(spec).reduce<Keys[]>(
    (choices, resource) =>
      choices.flatMap((keys) =>
        keysFor(ledger, resource).map((key) => ({ ...keys, [resource]: key })),
      ),
    [{}],
  );
