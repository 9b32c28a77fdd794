/** Gives the first four tasks of a random plan an `undo` or a `deadline`, by the bits of a byte. */
export const undoAndDeadline = ({ cleanup }, at, bits) => ({
  undo: bits & (1 << at) && !cleanup ? () => {} : undefined,
  deadline: bits & (16 << at) && at % 2 === 0 ? 100 : undefined,
});
