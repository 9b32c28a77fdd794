import { collect } from "../../support/stage.js";

/** One call of a body. It does nothing until it is told to, not even when it is aborted. */
export function createPuppet(context, { startedAt, define, onAnswer }) {
  const { name, attempt, signal, results } = context;
  let settle;
  let stream;
  const handles = new Map();
  const promise = new Promise((resolve, reject) => {
    settle = ({ state, result, error }) => (state === "done" ? resolve(result) : reject(error));
  });

  async function read(label, reading) {
    puppet.reads++;
    const answer = await reading.then(JSON.stringify, (error) => `throws ${error.code ?? error}`);
    puppet.reads--;
    if (signal.aborted) puppet.lostRead = true;
    else if (puppet.endedAt === undefined) onAnswer(`${name} ${label}: ${answer}`);
  }

  const puppet = {
    name,
    attempt,
    signal,
    results,
    promise,
    startedAt,
    endedAt: undefined,
    /** When its signal should have been aborted, if it should. */
    abortDueAt: undefined,
    /** How many reads it has outstanding, and whether an abort cut one short. */
    reads: 0,
    lostRead: false,
    /** Whether a reload has its task count from the first attempt again. */
    isForgotten: false,
    act({ act, name: added, topic, value, progress }) {
      if (act === "adds") handles.set(added, context.add(added, define(added)));
      else if (act === "gets")
        read(`gets ${topic}`, handles.get(topic)?.result() ?? context.get(topic));
      else if (act === "streams") {
        stream = context.stream(topic);
        read(`streams ${topic}`, collect(stream));
      } else if (act === "leaves") stream.return();
      else if (act === "publishes") context.publish(topic, value);
      else context.progress(progress);
    },
    end(ending, at) {
      puppet.endedAt ??= at;
      settle(ending);
    },
  };
  return puppet;
}
