import { expect, test } from "vitest";
import { TimeLeftEstimator } from "../../src/observe/time-left.js";

const progress = (total, done, { cancelled = 0, partial = 0 } = {}) => ({
  ...{ total, done, cancelled, failed: 0, running: 0, ready: 0 },
  waiting: total - done - cancelled,
  fraction: (done + cancelled + partial) / total,
});
const about = (perSecond, timeLeft) => ({
  perSecond: expect.closeTo(perSecond),
  timeLeft: expect.closeTo(timeLeft),
});
const NONE = { perSecond: undefined, timeLeft: undefined };

test("there is no estimate before some time has passed and some work is done", () => {
  expect(new TimeLeftEstimator(0).update(100, progress(10, 5))).toEqual(NONE);
  expect(new TimeLeftEstimator(0).update(5000, progress(10, 0))).toEqual(NONE);
});

test("a running task counts by its progress, and a cancelled or restored one not at all", () => {
  const at2s = (given, restored?) => new TimeLeftEstimator(0, restored).update(2000, given);
  expect(at2s(progress(1, 0, { partial: 0.25 }))).toEqual(about(0.125, 6000));
  expect(at2s(progress(100, 10, { cancelled: 50 }))).toEqual(about(5, 8000));
  expect(at2s(progress(100, 60), 50)).toEqual(about(5, 8000));
});

test("the rate follows a change of pace", () => {
  const estimator = new TimeLeftEstimator(0);
  let estimate;
  for (let second = 1; second <= 100; second++) {
    const done = second <= 10 ? second * 50 : 490 + second;
    estimate = estimator.update(second * 1000, progress(600, done));
  }
  expect(estimate).toEqual(about(1, 10_000));
});

test("the time that a queue stood idle does not count", () => {
  const estimator = new TimeLeftEstimator(0);
  expect(estimator.update(1000, progress(10, 10)).timeLeft).toBeUndefined();
  expect(estimator.update(3_600_000, progress(20, 10))).toEqual(NONE);
  expect(estimator.update(3_601_000, progress(20, 15))).toEqual(about(5, 1000));
});

test("a rerun starts the estimate again", () => {
  const estimator = new TimeLeftEstimator(0);
  estimator.update(1000, progress(10, 8));
  expect(estimator.update(1100, progress(10, 2))).toEqual(NONE);
  expect(estimator.update(2100, progress(10, 4))).toEqual(about(2, 3000));
});
