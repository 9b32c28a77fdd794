import { createPlan } from "planchart";
import { assign, setup } from "xstate";

// The plans of the saves in `test/fixtures/saves`. Their tasks and edges must stay as they are.
// Each is made from a harness, and was saved 50 ms into its run.

async function all(stream) {
  const values = [];
  for await (const value of stream) values.push(value);
  return values;
}

export function richValue() {
  const cause = Object.assign(new TypeError("inner"), { code: "E_INNER" });
  const error = new AggregateError([cause], "outer", { cause });
  const value = {
    date: new Date(86_400_000),
    map: new Map([[1n, new Set(["a", undefined])]]),
    numbers: [Number.NaN, -0, Infinity],
    floats: new Float32Array([0.5, 2]),
    buffer: Buffer.from("bytes"),
    pattern: /a+/gi,
    keys: JSON.parse('{ "__proto__": 1, "~__proto__": 2 }'),
    text: "é😀\n</script>",
    error,
  };
  for (const it of [cause, error]) it.stack = `${it}\n    at work (app.js:1:1)`;
  cause.owner = error;
  return Object.assign(value, { self: value });
}

const chain = ({ takes }) =>
  createPlan({ id: "chain" })
    .task("user", { run: takes(10, ({ input }) => ({ id: input.id })) })
    .task("nothing", { run: takes(10, () => undefined) })
    .task("greet", { needs: "user", run: takes(90, ({ input, results }) => [input, results]) });

export const plans = {
  done: chain,

  "handled-failure": ({ takes, fails }) =>
    createPlan()
      .task("cache", { timeout: 5, out: { error: "miss" }, run: takes(20) })
      .task("extra", { optional: true, run: fails(1, "no") })
      .task("fetch", {
        after: "miss",
        run: takes(90, async ({ get }) => (await get("miss")).code),
      }),

  backoff: ({ takes }) =>
    createPlan().task("flaky", {
      retry: { times: 1, delay: 200 },
      run: takes(10, ({ attempt }) => (attempt > 1 ? attempt : Promise.reject("busy"))),
    }),

  topics: ({ takes }) => {
    const say = (ms) => ({
      out: { words: "words" },
      run(context) {
        context.publish("words", context.name);
        return takes(ms)(context);
      },
    });
    return createPlan({ topics: { words: {}, ticks: { external: true, history: 2 } } })
      .task("slow", say(90))
      .task("fast", say(10))
      .task("reader", {
        in: ["words", "ticks"],
        run: ({ stream }) => Promise.all([all(stream("words")), all(stream("ticks"))]),
      });
  },

  "rate-window": ({ takes }) =>
    createPlan({ resources: { api: { limit: 1, per: 300 } } })
      .task("first", { uses: { api: 1 }, run: takes(10) })
      .task("second", { uses: { api: 1 }, run: takes(10) }),

  added: ({ takes }) =>
    createPlan({ open: true, load: (name) => (name === "job" ? takes(90) : undefined) }).task(
      "fan",
      ({ add }) => Promise.all([10, 90].map((ms) => add(`part ${ms}`, takes(ms)).result())),
    ),

  forgotten: ({ takes }) =>
    createPlan({ keep: 1 }).task("old", takes(10)).task("new", takes(20)).task("last", takes(90)),

  rich: ({ takes }) => createPlan().task("__proto__", takes(10, richValue)).task("last", takes(90)),
};

/** What was done to a run from outside, right after its start. */
export const commands = {
  topics(run) {
    for (const tick of [1, 2, 3]) run.publish("ticks", tick);
    run.closeTopic("ticks");
  },
  added(run, { takes }) {
    run.add("job", takes(90));
    run.close();
  },
};

export const parentMachine = (harness) =>
  setup({ actors: { chain: chain(harness).machine } }).createMachine({
    context: ({ input }) => ({ order: input }),
    initial: "working",
    states: {
      working: {
        invoke: {
          id: "work",
          src: "chain",
          input: ({ context }) => context.order,
          onDone: { target: "over", actions: assign({ report: ({ event }) => event.output }) },
        },
      },
      over: { type: "final" },
    },
  });
