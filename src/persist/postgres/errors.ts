/** The SQLSTATE of an error that the server sent. Those of a socket have a `code` too. */
function stateOf(error: unknown): string | undefined {
  const { severity, code } = (error ?? {}) as { severity?: string; code?: string };
  return severity === undefined ? undefined : code;
}

/** A connection failed, the server is stopping, starting or full, or two transactions conflicted. */
const TRANSIENT = /^(08...|57P0[1235]|53300|40001|40P01)$/;

/** A column, its type or the primary key is not as the statements expect. */
const OTHER_SHAPE = /^(42703|42804|42809|42883|42P10)$/;

export function isTransient(error: unknown): boolean {
  const state = stateOf(error);
  if (state !== undefined) return TRANSIENT.test(state);
  return (error as Error | undefined)?.name !== "PlanError";
}

/** Under a strict isolation level, PostgreSQL expects a client to repeat such a statement. */
export const isConflict = (error: unknown): boolean => stateOf(error) === "40001";

export const isMissingTable = (error: unknown): boolean => stateOf(error) === "42P01";

export const isDuplicateTable = (error: unknown): boolean => stateOf(error) === "42P07";

export const isForeignTable = (error: unknown): boolean => OTHER_SHAPE.test(stateOf(error) ?? "");
