import { setTimeout as sleep } from "node:timers/promises";

const TARGET_RUN_MS = 4000;
const MAX_UPLOAD_MS = 800;
const TICK_MS = 25;

/**
 * The least time that an upload should take, in ms. Loopback is too fast to watch, so a run is
 * stretched to a few seconds. With thousands of files it takes that long anyway.
 */
export function minDurationFor(fileCount: number): number {
  const minDuration = Math.min(Math.round((TARGET_RUN_MS * 3) / fileCount), MAX_UPLOAD_MS);
  return minDuration < TICK_MS ? 0 : minDuration;
}

/**
 * Passes `size` bytes on evenly over `duration` ms. It waits only while it is ahead of that
 * schedule, so a large file goes at full speed.
 */
export async function* throttle(
  chunks: AsyncIterable<Buffer>,
  size: number,
  duration: number,
): AsyncGenerator<Buffer> {
  if (!duration || !size) return yield* chunks;
  const start = performance.now();
  const perTick = Math.ceil((size * TICK_MS) / duration);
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
