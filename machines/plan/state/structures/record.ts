/** Sets a key of a plain object, even `__proto__`, which an assignment would swallow. */
export function setKey<T>(record: Record<string, T>, key: string, value: T): void {
  if (key !== "__proto__") record[key] = value;
  else {
    const property = { value, enumerable: true, writable: true, configurable: true };
    Object.defineProperty(record, key, property);
  }
}
