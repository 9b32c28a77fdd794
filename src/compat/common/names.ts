interface UsedNames {
  has(name: string): boolean;
}

/** Appends apostrophes to the preferred name until it differs from every used name. */
export function unusedName(preferred: string, used: UsedNames): string {
  let name = preferred;
  while (used.has(name)) name += "'";
  return name;
}

/** Maps a program's names to a plan's. A program may use the empty name, but a plan may not. */
export function createNameMapper(used: UsedNames): (name: string) => string {
  const nameForEmpty = unusedName("(unnamed)", used);
  return (name) => name || nameForEmpty;
}
