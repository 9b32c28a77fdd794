/** Records as one run of bytes, with their offsets and sizes. pg would send a list of bytes as hex. */
export function packRecords(records: readonly string[]): [Buffer, number[], number[]] {
  const parts = records.map((record) => Buffer.from(record));
  const starts: number[] = [];
  let end = 0;
  for (const part of parts) {
    starts.push(end);
    end += part.length;
  }
  return [Buffer.concat(parts), starts, parts.map((part) => part.length)];
}
