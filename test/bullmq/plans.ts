import { createPlan } from "planchart";

async function collect(stream) {
  const values = [];
  for await (const value of stream) values.push(value);
  return values;
}

const block = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

/** Plans that several processes build alike. A body tells `record` of itself, and awaits its answer. */
export const plans = {
  diamond(record) {
    const part = { needs: "a", run: ({ name, results }) => results.a + name };
    return createPlan({
      tasks: {
        a: () => record("a").then(() => "a"),
        ...{ b: part, c: part, d: part },
        e: { needs: ["b", "c", "d"], run: ({ results }) => results },
      },
    });
  },

  relay: (record) =>
    createPlan()
      .task("count", {
        out: { n: "numbers" },
        async run({ publish, attempt }) {
          publish("n", 1);
          publish("n", 2);
          await record("count");
          publish("n", 3);
          return attempt;
        },
      })
      .task("list", { in: "numbers", run: ({ stream }) => collect(stream("numbers")) }),

  /** Publishes a tick for each of four steps, and leaves a checkpoint after the second. */
  steps: (record) =>
    createPlan().task("steps", {
      out: { e: "ticks" },
      async run({ publish, checkpoint, resumeFrom = 0 }) {
        for (let step = resumeFrom + 1; step <= 4; step++) {
          publish("e", `tick ${step}`);
          if (step === 2) checkpoint(step);
          await record(`step ${step}`);
        }
        return resumeFrom;
      },
    }),

  /** Has a job in every state at some moment. */
  resumable: (record) =>
    createPlan({ grace: 60_000 })
      .task("saved", () => record("saved").then(() => new Date(1)))
      .task("unsaved", {
        needs: "saved",
        out: { n: "numbers" },
        async run({ publish, results }) {
          await record("unsaved");
          publish("n", "u1");
          publish("n", "u2");
          return results.saved;
        },
      })
      .task("flaky", {
        needs: "saved",
        retry: 2,
        out: { n: "numbers" },
        async run({ attempt, publish }) {
          publish("n", `f${attempt}`);
          await record(`flaky ${attempt}`);
          if (attempt < 3) throw new Error("not yet");
          return attempt;
        },
      })
      .task("active", {
        needs: "saved",
        out: { n: "numbers" },
        run: ({ publish }) => record("active").then(() => publish("n", "a1")),
      })
      .task("reader", {
        needs: "saved",
        in: "numbers",
        async run({ stream }) {
          const values = [];
          await record("reader");
          for await (const value of stream("numbers")) await record(`read ${values.push(value)}`);
          return values.sort();
        },
      }),

  /** Its bodies block their thread, publish around that, and may await before or after. */
  blocking(record, { count, ms, waits, takesSignal }) {
    const pause = () => new Promise((resolve) => setTimeout(resolve, 50));
    const run = async (context) => {
      const { name, publish } = context;
      if (waits === "before") await pause();
      void record(name);
      publish("e", `${name} began`);
      block(ms);
      if (waits === "after") await pause();
      if (takesSignal) context.signal.throwIfAborted();
      publish("e", `${name} ended`);
      return name;
    };
    const names = Array.from({ length: count }, (_, at) => `t${at}`);
    const tasks = Object.fromEntries(names.map((name) => [name, { out: { e: "events" }, run }]));
    return createPlan({ tasks });
  },

  pair: (record) =>
    createPlan()
      .task("first", () => record("first"))
      .task("second", { needs: "first", run: () => record("second") }),

  /** Its report does not depend on timing: links point backwards, and a topic has one publisher. */
  random(_, { concurrency, tasks }) {
    const definitions = tasks.map((task, at) => {
      const earlier = (picks) => (at === 0 ? [] : [...new Set(picks.map((pick) => pick % at))]);
      const eager = (picks) => (task.lazy ? [] : earlier(picks).filter((it) => !tasks[it].lazy));
      const reads = earlier(task.reads).map((it) => (it % 2 ? `t${it}` : `topic:${it}`));
      const run = async ({ name, input, results, attempt, get, stream, publish, progress }) => {
        const read = [];
        for (const source of reads) {
          const value = task.streams ? collect(stream(source)) : get(source);
          read.push(await value.catch((error) => error.code ?? error.message));
        }
        for (let event = 0; event < task.events; event++) publish("e", [name, attempt, event]);
        progress(0.5);
        if (attempt <= task.failures) throw new RangeError(`${name} failed`);
        return { input, results, read, value: task.value };
      };
      const { lazy, retry, optional, priority } = task;
      return {
        ...{ run, lazy, retry, optional, priority, in: reads, out: { e: `topic:${at}` } },
        needs: eager(task.needs).map((it) => `t${it}`),
        after: eager(task.after).map((it) => `t${it}`),
        when: () => !task.skipped,
        uses: reads.length === 0 ? { disk: 1 } : {},
      };
    });
    const named = Object.fromEntries(definitions.map((it, at) => [`t${at}`, it]));
    return createPlan({ concurrency, resources: { disk: 2 }, onFailure: "continue", tasks: named });
  },
};
