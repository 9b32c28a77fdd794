import { collect } from "../../support/harness.js";

/** One call of a body. It does nothing until it is told to, not even when it is aborted. */
export function createManualBody(context, { startedAt, define, onAnswer, work }) {
  const { name, attempt, signal, results, resumeFrom, result } = context;
  let settle;
  let stream;
  const handles = new Map();
  const promise = new Promise((resolve, reject) => {
    settle = ({ state, result, error }) => (state === "done" ? resolve(result) : reject(error));
  });

  async function read(label, reading) {
    call.reads++;
    const answer = await reading.then(JSON.stringify, (error) => `throws ${error.code ?? error}`);
    call.reads--;
    if (signal.aborted) call.lostRead = true;
    else if (call.endedAt === undefined) onAnswer(`${name} ${label}: ${answer}`);
  }

  function publish(topic, value) {
    const room = context.publish(topic, value);
    if (room)
      read(
        `publishes ${topic}`,
        room.then(() => void call.acceptedEvents++),
      );
  }

  const call = {
    name,
    attempt,
    signal,
    results,
    resumeFrom,
    /** What it was given as an undo, and what it has returned. */
    result,
    returned: undefined,
    promise,
    startedAt,
    endedAt: undefined,
    /** When its signal should have been aborted, if it should. */
    abortDueAt: undefined,
    /** How many reads it has outstanding, and whether an abort cut one short. */
    reads: 0,
    lostRead: false,
    /** How many of its events a buffered topic has had room for, and whether it has begun to stream. */
    acceptedEvents: 0,
    hasStreamed: false,
    /** Whether a reload or a rerun has its task count from the first attempt again. */
    resetsAttempts: false,
    /** Whether it was cut short at no cost, so that the next call is the same attempt. */
    isRepeated: false,
    /** Whether a crash took it, so that the next attempt starts at once and uses up no retry. */
    isLost: false,
    threw: false,
    /** If it ended after its undo had begun: for how many of its task's pieces that had. */
    endedAfterUndos: undefined,
    /** Whether the process that it ran in has gone. */
    isDropped: false,
    /** Whether a worker that had it was lost. */
    lostWorker: false,
    /** Whether a rerun of its own task has made its result void. */
    isOutdated: false,
    /** By topic: how many events had left the history when it began to stream. */
    missed: undefined,
    perform({ action, name: added, topic, value, progress }) {
      if (action === "adds") handles.set(added, context.add(added, define(added)));
      else if (action === "gets")
        read(`gets ${topic}`, handles.get(topic)?.result() ?? context.get(topic));
      else if (action === "streams") {
        call.hasStreamed = true;
        stream = context.stream(topic);
        read(`streams ${topic}`, collect(stream));
      } else if (action === "leaves") stream.return();
      else if (action === "publishes") publish(topic, value);
      else if (action === "checkpoints") context.checkpoint(value);
      else if (action === "changesWorker") {
        call.lostWorker = true;
        work.markLost();
        work.begin();
      } else context.progress(progress);
    },
    end(ending, at) {
      call.endedAt ??= at;
      call.returned ??= ending.result;
      call.threw ||= ending.state === "failed";
      settle(ending);
    },
  };
  return call;
}
