/** The messages and codes anywhere in an error, its causes and the reports that it holds. */
export function wordsIn(value: unknown, seen = new Set<unknown>()): unknown[] {
  if (typeof value !== "object" || value === null || seen.has(value)) return [];
  seen.add(value);
  const { message, code, cause, errors } = value as Record<string, unknown>;
  const parts = [cause, errors, ...Object.values(value)];
  return [message, code, ...parts.flatMap((part) => wordsIn(part, seen))];
}
