/** The backlog that each library has to drain. */
export const BACKLOG = 20_000;

/** For its other shapes. A recursion of this many jobs, at several frames each, would overflow. */
export const MANY = 4000;
