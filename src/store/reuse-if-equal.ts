/** `previous` if `next` has the same entries, so that React sees no change. */
export function reuseIfEqual<Value extends object>(
  previous: Value | undefined,
  next: Value,
): Value {
  if (!previous) return next;
  const keys = Object.keys(next) as (keyof Value)[];
  const isSame =
    keys.length === Object.keys(previous).length &&
    keys.every((key) => Object.hasOwn(previous, key) && Object.is(previous[key], next[key]));
  return isSame ? previous : next;
}
