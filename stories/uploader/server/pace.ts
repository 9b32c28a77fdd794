import { setTimeout as sleep } from "node:timers/promises";

const WHOLE_RUN = 4000;
const SLOWEST_UPLOAD = 800;
const TICK = 25;

/**
 * The least time that an upload should take, in ms. Loopback is too fast to watch, so a run is
 * stretched to a few seconds. With thousands of files it takes that long anyway.
 */
export function paceFor(fileCount: number): number {
  const pace = Math.min(Math.round((WHOLE_RUN * 3) / fileCount), SLOWEST_UPLOAD);
  return pace < TICK ? 0 : pace;
}

/**
 * Passes `size` bytes on evenly over `duration` ms. It waits only while it is ahead of that
 * schedule, so a large file goes at full speed.
 */
export async function* paced(
  chunks: AsyncIterable<Buffer>,
  size: number,
  duration: number,
): AsyncGenerator<Buffer> {
  if (!duration || !size) return yield* chunks;
  const start = performance.now();
  const perTick = Math.ceil((size * TICK) / duration);
  let bytes = 0;
  for await (const chunk of chunks) {
    for (let offset = 0; offset < chunk.length; offset += perTick) {
      const piece = chunk.subarray(offset, offset + perTick);
      bytes += piece.length;
      const ahead = start + duration * Math.min(bytes / size, 1) - performance.now();
      if (ahead >= 1) await sleep(ahead);
      yield piece;
    }
  }
}
