import { runInNewContext } from "node:vm";
import * as devalue from "devalue";
import fc from "fast-check";
import { createPlan } from "planchart";
import { autosave, parse, stringify } from "planchart/persist";
import { afterEach, describe, expect, test, vi } from "vitest";
import { reactive, readonly, ref } from "vue";
import { stringifyThrown } from "../../src/persist/codec.js";
import { unseal } from "../../src/persist/envelope.js";
import { quiet } from "../../src/testing/quiet.js";
import { thrownBy } from "../support/harness.js";

const copy = (value) => parse(stringify(value));

class Request {
  abort() {}
}
const httpError = (fields = {}) =>
  Object.assign(new Error("status 404", { cause: new Error("refused") }), {
    status: 404,
    request: new Request(),
    ...fields,
  });

describe("the text", () => {
  test("is devalue's, character for character", () => {
    const values = fc.anything({
      key: fc.string().filter((key) => !key.includes("__proto__")),
      withBigInt: true,
      withBoxedValues: true,
      withDate: true,
      withMap: true,
      withSet: true,
      withTypedArray: true,
      withSparseArray: true,
      withNullPrototype: true,
      withUnicodeString: true,
    });
    const bytes = new Uint8Array(8);
    const others = [
      /</g,
      "<\u2028",
      new URLSearchParams("a=1"),
      new DataView(bytes.buffer, 2),
      bytes,
    ];
    const isSame = (value) => {
      const whole = [value, others, value];
      expect(unseal(stringify(whole))).toBe(devalue.stringify(whole));
    };
    fc.assert(fc.property(values, isSame), { seed: 2, numRuns: 300 });
  });

  test("of a large save keeps what its values share, and names what it cannot store", async () => {
    const shared = { list: [], text: "long ".repeat(1000) };
    Object.assign(shared, { self: shared });
    const tasks = Array.from({ length: 600 }, (_, at) => [`t${at}`, () => ({ at, shared })]);
    const run = createPlan({ tasks: Object.fromEntries(tasks) }).start({ input: shared });
    await run.done;
    const save = copy(run.save());
    expect(save).toEqual(run.save());
    expect(save.tasks[599].outcome.value.shared).toBe(save.input.value.self);
    Object.assign(shared, { [Symbol()]: 1 });
    expect(thrownBy(() => stringify(run.save())).message).toMatch("input cannot be stored");
  });
});

test("a checkpoint that cannot be stored is named by its task", async () => {
  const body = ({ checkpoint }) => new Promise(() => checkpoint({ send() {} }));
  const run = createPlan().task("upload", body).start();
  await quiet();
  expect(thrownBy(() => stringify(run.save())).message).toBe(
    'The checkpoint of task "upload" cannot be stored: a function at .send.',
  );
});

describe("a value of another realm", () => {
  test.each([
    "({ a: [1, , { b: null }], at: new Date(1), pattern: /a/g })",
    "new Map([[1, new Set([2n])]])",
    "[new Float32Array([0.5]), new Uint8Array([1, 2]).subarray(1), new ArrayBuffer(1)]",
    'new AggregateError([new RangeError("a")], "all", { cause: new Error("why") })',
  ])("is kept: %s", (code) => {
    expect(copy(runInNewContext(code))).toStrictEqual(new Function(`return ${code}`)());
  });

  test.each([
    'function Old() { this.message = "no"; } Old.prototype = Object.create(TypeError.prototype); new Old()',
    'new (class extends TypeError { get [Symbol.toStringTag]() { return "Tagged"; } })("no")',
  ])("is an error by its prototype: %s", (code) => {
    const kept = copy(runInNewContext(code));
    expect([kept.constructor, kept.message]).toEqual([TypeError, "no"]);
  });

  test.each([
    ["Promise.resolve()", "a promise"],
    ["new (class Socket {})()", 'an instance of "Socket"'],
    ["new Map([[1, () => {}]])", "a function at [entry 0]"],
  ])("is refused as ours is: %s", (code, fault) => {
    expect(thrownBy(() => stringify(runInNewContext(code))).message).toMatch(fault);
  });
});

describe("an error with live fields", () => {
  test("keeps the others, however deep, and lists what it lost", () => {
    const response = { status: 404, data: { why: "gone" }, hooks: [1, () => {}], [Symbol("s")]: 1 };
    const seen = new Map([
      ["a", 1],
      ["b", Promise.resolve()],
    ]);
    const kept = copy(new Error("sync failed", { cause: httpError({ response, seen }) }));
    expect(kept.leftOut).toBeUndefined();
    expect(kept.cause.cause.message).toBe("refused");
    expect({ ...kept.cause }).toStrictEqual({
      status: 404,
      response: { status: 404, data: { why: "gone" }, hooks: [1, undefined] },
      seen: new Map([["a", 1]]),
      leftOut: ["request", 'response[Symbol("s")]', "response.hooks[1]", "seen[entry 1]"],
    });
  });

  test("keeps its list when it is stored again", () => {
    const again = Object.assign(copy(httpError()), { retry() {} });
    expect(copy(again).leftOut).toEqual(["request", "retry"]);
  });

  test("loses a field that throws, one that is too deep, and the end of a long list", () => {
    let deep = {};
    for (let left = 100_000; left > 0; left--) deep = { deep };
    const error = Object.defineProperty(httpError({ deep }), "body", {
      get: () => {
        throw new Error("used");
      },
    });
    expect(copy(error).leftOut).toEqual(["request", expect.stringMatching(/^deep\..*…$/), "body"]);
    const { leftOut } = copy(httpError({ many: Array.from({ length: 500 }, () => Symbol()) }));
    expect([leftOut.length, leftOut.at(-1)]).toEqual([51, "…"]);
  });

  test("does not hide a live part of other data", () => {
    const config = { inner: { send() {} } };
    const [first, second] = copy([httpError({ config }), httpError({ config })]);
    expect([first.leftOut, second.leftOut]).toEqual(
      Array(2).fill(["request", "config.inner.send"]),
    );
    expect(thrownBy(() => stringify([httpError({ config }), config])).message).toMatch(
      "a function at [1].inner.send",
    );
  });

  test("blocks no save, as a failure, a result or an event", async () => {
    const plan = createPlan()
      .task("ping", { optional: true, run: () => Promise.reject(httpError({ cause() {} })) })
      .task("all", () => Promise.allSettled([Promise.reject(httpError())]))
      .task("tell", { out: "t", run: ({ publish }) => publish("t", httpError()) });
    const run = plan.start();
    await run.done;
    const { errors, results } = await plan.start({ restore: copy(run.save()) }).done;
    expect(errors.ping).toMatchObject({ status: 404, leftOut: ["cause", "request"] });
    expect(results.all[0].reason).toMatchObject({ status: 404, leftOut: ["request"] });
  });

  test.each([
    [
      { status: 404, abort() {} },
      { status: 404, leftOut: ["abort"] },
    ],
    [
      new Response(null, { status: 404 }),
      { status: 404, message: expect.stringMatching("Response") },
    ],
    [Symbol(), { message: expect.stringMatching("a symbol") }],
    [{ fine: new Date(1) }, { fine: new Date(1) }],
  ])("may be anything that was thrown, for autosave and for workers: %#", async (thrown, kept) => {
    expect(parse(stringifyThrown(thrown))).toMatchObject(kept);
    const plan = createPlan().task("a", { optional: true, run: () => Promise.reject(thrown) });
    const run = plan.start();
    const setItem = vi.fn();
    const saver = autosave(run, { setItem }, "key");
    await run.done;
    expect(await saver.flush()).toBe(true);
    const { errors } = await plan.start({ restore: parse(setItem.mock.lastCall[1]) }).done;
    expect(errors.a).toMatchObject(kept);
  });
});

describe("Vue's proxies", () => {
  test.each([reactive, readonly])("are stored as what they stand for: %#", (wrap) => {
    const value = { list: [{ a: 1 }], map: new Map([[1, new Set([{}])]]), at: new Date(1) };
    Object.assign(value, { self: value, error: new TypeError("no"), bytes: new Uint8Array(1) });
    const kept = copy(wrap(value));
    expect(kept).toStrictEqual(value);
    expect(kept.self).toBe(kept);
  });

  test("may hold the run and the handle of autosave", async () => {
    const setItem = vi.fn();
    const run = ref(createPlan({ tasks: { a: () => reactive({ n: 1 }) } }).start());
    const saver = ref(autosave(run.value, { setItem }, "key"));
    await run.value.done;
    expect(await saver.value.flush()).toBe(true);
    expect(parse(setItem.mock.lastCall[1]).tasks[0].outcome.value).toEqual({ n: 1 });
  });
});

describe("autosave", () => {
  afterEach(() => void vi.useRealTimers());

  async function publishAfterWrite(onWrite) {
    const run = createPlan({ open: true, topics: { t: { external: true } } }).start();
    const setItem = vi.fn(onWrite);
    autosave(run, { setItem }, "key", { coolDown: 60_000 });
    await quiet();
    const publish = () => {
      run.publish("t", 1);
      return quiet();
    };
    return { setItem, publish };
  }

  test.each([3_600_000, -3_600_000])(
    "keeps its cool-down when the date moves by %d",
    async (ms) => {
      vi.useFakeTimers({ toFake: ["Date", "performance", "setTimeout", "clearTimeout"] });
      const step = () => void vi.setSystemTime(Date.now() + ms);
      const { setItem, publish } = await publishAfterWrite(step);
      step();
      await publish();
      await vi.advanceTimersByTimeAsync(59_999);
      expect(setItem).toHaveBeenCalledTimes(1);
      await vi.advanceTimersByTimeAsync(1);
      expect(setItem).toHaveBeenCalledTimes(2);
    },
  );

  test.each([[["setTimeout", "clearTimeout"]], [["Date", "setTimeout", "clearTimeout"]]])(
    "follows faked timers: %j",
    async (toFake) => {
      vi.useFakeTimers({ toFake });
      const { setItem, publish } = await publishAfterWrite(() => {});
      await publish();
      await vi.advanceTimersByTimeAsync(60_000);
      expect(setItem).toHaveBeenCalledTimes(2);
    },
  );
});
