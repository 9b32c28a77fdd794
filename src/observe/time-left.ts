import type { RunProgress } from "../index.js";

/** The rate is that of the latest half of the time at work, and of at least this long. */
const MIN_WINDOW_MS = 10_000;

/** A rate over less time than this says little. */
const MIN_ELAPSED_MS = 500;

const SAMPLES_PER_WINDOW = 32;

export interface Estimate {
  /** Tasks a second. A running task counts by its own progress, and a cancelled one not at all. */
  perSecond: number | undefined;
  /** In milliseconds, if the rate holds. */
  timeLeft: number | undefined;
}

export const NO_ESTIMATE: Estimate = { perSecond: undefined, timeLeft: undefined };

interface Sample {
  at: number;
  work: number;
}

/** Estimates a run's throughput and its time left, at a constant cost for each update. */
export class TimeLeftEstimator {
  #startedAt: number;
  #samples: Sample[];
  #finished = 0;
  #isIdle = false;

  /** `workDone` counts the tasks that had ended by `startedAt`, such as those of a save. */
  constructor(startedAt: number, workDone = 0) {
    this.#startedAt = startedAt;
    this.#samples = [{ at: startedAt, work: workDone }];
  }

  update(now: number, { total, fraction, done, failed, cancelled }: RunProgress): Estimate {
    const work = fraction * total - cancelled;
    const finished = done + failed;
    // Time without work, a rerun and a clock that was set back each spoil the earlier samples.
    const isSpoilt = this.#isIdle || finished < this.#finished || now < this.#startedAt;
    this.#finished = finished;
    this.#isIdle = finished + cancelled === total;
    if (isSpoilt) {
      this.#startedAt = now;
      this.#samples = [{ at: now, work }];
    }

    const samples = this.#samples;
    const window = Math.max(MIN_WINDOW_MS, (now - this.#startedAt) / 2);
    if (now - (samples.at(-1) as Sample).at >= window / SAMPLES_PER_WINDOW) {
      samples.push({ at: now, work });
    }
    while (samples[1] && samples[1].at <= now - window) samples.shift();

    const oldest = samples[0] as Sample;
    const [elapsed, gained] = [now - oldest.at, work - oldest.work];
    if (elapsed < MIN_ELAPSED_MS || gained < 1e-6) return NO_ESTIMATE;
    return {
      perSecond: (gained / elapsed) * 1000,
      timeLeft: this.#isIdle ? undefined : (total * (1 - fraction) * elapsed) / gained,
    };
  }
}
