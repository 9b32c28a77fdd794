interface Taken {
  has(name: string): boolean;
}

/** The wish, with as many primes after it as make it differ from every name that is taken. */
export function freeName(wish: string, taken: Taken): string {
  let name = wish;
  while (taken.has(name)) name += "'";
  return name;
}

/** Gives the plan's name for each of a program's. Those may be empty, but a plan's may not. */
export function namerFor(taken: Taken): (name: string) => string {
  const blank = freeName("(unnamed)", taken);
  return (name) => name || blank;
}
