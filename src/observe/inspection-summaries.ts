import { summarise } from "./summarise.js";

/** An event or a snapshot of any actor, the application's own included. */
export type Fields = Record<string, unknown>;

/** The field that holds the outcome, in the event that settles a task and then in its context. */
const OUTCOME_FIELDS = new Map<unknown, string>([
  ["task.done", "result"],
  ["task.failed", "error"],
  ["task.cancelled", "reason"],
]);

const fieldsOf = (value: unknown): Fields => Object(value);

const isPlan = ({ context }: Fields): boolean =>
  typeof fieldsOf(fieldsOf(context).ledger).unsettled === "number";

function isTask({ context }: Fields): boolean {
  const { name, attempts, progress } = fieldsOf(context);
  return typeof name === "string" && typeof attempts === "number" && typeof progress === "number";
}

/** Each field has its own size limit, so that a large context never crowds out the state. */
const summariseEach = (fields: Fields): Fields =>
  Object.fromEntries(
    Object.entries(fields)
      .filter(([, value]) => value !== undefined)
      .map(([key, value]) => [key, summarise(value)]),
  );

/** Counts take the place of the ledger and the report, which the tasks' own actors show. */
function summarisePlan({ status, value, context, error }: Fields): Fields {
  const { tasks, unsettled, slots, blocked, forgotten } = fieldsOf(fieldsOf(context).ledger);
  return summariseEach({
    status,
    value,
    context: { tasks, unsettled, slots, blocked, forgotten },
    output: status === "done" ? { status: value } : undefined,
    error,
  });
}

/**
 * The inspector turns most snapshots into JSON before any option applies, which empties errors and
 * rounds BigInts. Their events are still whole, so a task's outcome is taken from there.
 */
export function summariseSnapshot(given: unknown, event: Fields = {}): Fields {
  const snapshot = fieldsOf(given);
  if (isPlan(snapshot)) return summarisePlan(snapshot);
  const plain = typeof snapshot.toJSON === "function" ? fieldsOf(snapshot.toJSON()) : snapshot;
  if (!isTask(snapshot)) return summariseEach(plain);
  const field = OUTCOME_FIELDS.get(event.type);
  const outcome = field && field in fieldsOf(snapshot.context) && { [field]: event[field] };
  const context = summariseEach({ ...fieldsOf(snapshot.context), ...outcome });
  return { ...summariseEach({ ...plain, context: undefined }), context };
}

/** The event that settled a task, made again from its snapshot. It is undefined for any other actor. */
export function settlingEventOf(given: unknown): (Fields & { type: string }) | undefined {
  const snapshot = fieldsOf(given);
  if (!isTask(snapshot) || typeof snapshot.value !== "string") return undefined;
  const type = `task.${snapshot.value}`;
  const field = OUTCOME_FIELDS.get(type);
  return field === undefined ? undefined : { type, [field]: fieldsOf(snapshot.context)[field] };
}

/** The event behind each summary, since a summary of a summary would cut its texts a second time. */
export const originalEvents = new WeakMap<object, Fields>();

export function summariseEvent(event: Fields): Fields {
  const { type, logic, spec } = event;
  // The chart of a body comes with its own actor, and a definition is hidden in a box.
  if (type === "body.spawn" && logic) return summariseEvent({ ...event, logic: undefined });
  const name =
    (type === "task.added" || type === "task.addedAgain") && fieldsOf(fieldsOf(spec).value).name;
  if (name) return { type, name: summarise(name) };
  return { ...(summarise({ ...event }) as Fields), type };
}

/** Every body that is an actor has the id `body`. A nested plan's own id says more. */
export function actorNameOf(name: unknown, given: unknown): unknown {
  const snapshot = fieldsOf(given);
  return name === "body" && isPlan(snapshot) ? fieldsOf(snapshot.machine).id : name;
}
