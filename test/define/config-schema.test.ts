import Ajv from "ajv";
import fc from "fast-check";
import { PlanError, planFromConfig } from "planchart";
import { expect, test } from "vitest";
import schema from "../../src/define/config.schema.json" with { type: "json" };
import { TASK_FIELDS } from "../../src/define/parse-task.js";
import { settings, TIMEOUT } from "../random/settings.js";
import { createHarness } from "../support/harness.js";

const validate = new Ajv({ strict: true }).compile(schema);
const KEYS = TASK_FIELDS.map((field) => `@${field}`);
const NAMES = ["a", "b", "c", "t", "__proto__", "constructor", "$schema"];

const body = ({ get }) => Promise.allSettled(NAMES.map(async (name) => get(name)));

/** The plan, or the `PlanError` that refuses it. */
function attempt(config) {
  try {
    return planFromConfig(config, {
      load: () => body,
      resources: { a: 2, b: 2, c: { limit: 2, keyed: true } },
    });
  } catch (error) {
    if (error instanceof PlanError) return error;
    throw error;
  }
}

const task = (fields) => ({ a: fields });

test("the schema has every task field, and describes each", () => {
  const { fields, retry, use } = schema.definitions;
  expect(Object.keys(fields.properties).sort()).toEqual([...KEYS].sort());
  for (const { description } of Object.values({
    ...fields.properties,
    ...retry.properties,
    ...use.properties,
  })) {
    expect(description).toMatch(/\w.*\.$/);
  }
});

test.each(
  [
    [],
    {},
    ["a", "__proto__"],
    { $schema: "./schema.json", a: {} },
    ...[null, "", [], {}, "b", ["b", "c"]].map(task),
    ...["t", ["t", "u"], [], { result: "t" }].flatMap((it) => [
      task({ "@in": it }),
      task({ "@out": it }),
    ]),
    task({ "@after": "b", "@needs": ["b", "c"], "@quorum": 1 }),
    task({ "@lazy": true, "@optional": false, "@cleanup": true }),
    task({ "@uses": { a: 0.5, b: 0 }, "@priority": -1.5, "@estimate": 0, "@timeout": 0.5 }),
    task({ "@deadline": 0.5 }),
    ...[{ key: "x" }, { key: "x", amount: 0.5 }].map((c) => task({ "@uses": { c } })),
    task({ "@uses": { a: { amount: 2 }, b: {} } }),
    task({ "@retry": 0 }),
    task({ "@retry": { times: 2, delay: 0, factor: 0.5, maxDelay: 0, jitter: 1 } }),
    task({ "@retry": { times: 0, jitter: true } }),
  ].map((config) => [config]),
)("both accept %j", (config) => {
  expect(validate(config)).toBe(true);
  expect(attempt(config)).not.toBeInstanceOf(PlanError);
});

test.each(
  [
    null,
    "a",
    [""],
    ["a", "a"],
    [{ a: {} }],
    { "": {} },
    ...[0, true, [1], [""], { in: "b" }, { "@inn": "b" }].map(task),
    ...KEYS.map((key) => task({ [key]: null })),
    task({ "@in": { "": "b" } }),
    task({ "@out": { result: ["t"] } }),
    task({ "@after": { x: "b" } }),
    task({ "@needs": "b", "@quorum": 0 }),
    task({ "@uses": { a: -1 } }),
    ...[{ key: 1 }, { key: "x", amount: -1 }, { key: "x", limit: 1 }].map((c) =>
      task({ "@uses": { c } }),
    ),
    task({ "@estimate": -1 }),
    task({ "@timeout": 0 }),
    task({ "@deadline": 0 }),
    task({ "@undo": "b" }),
    task({ "@run": "b" }),
    task({ "@when": true }),
    ...[-1, 0.5, {}].map((retry) => task({ "@retry": retry })),
    ...[{ delay: -1 }, { factor: 0 }, { maxDelay: -1 }, { jitter: 2 }, { if: true }].map((it) =>
      task({ "@retry": { times: 1, ...it } }),
    ),
  ].map((config) => [config]),
)("both refuse %j", (config) => {
  expect(validate(config)).toBe(false);
  expect(attempt(config)).toBeInstanceOf(PlanError);
});

const mostly = (usual, rare) => fc.oneof({ weight: 12, arbitrary: usual }, rare);
const junk = fc.oneof(fc.constantFrom("", null, -1, 0, 0.5, true), fc.jsonValue({ maxDepth: 2 }));
const name = fc.constantFrom(...NAMES);
const number = mostly(fc.constantFrom(1, 2), fc.constantFrom(-1, 0, 0.5, 1e21));
const mapOf = (key, value) => fc.dictionary(mostly(key, fc.string()), value, { maxKeys: 3 });
const names = fc.oneof(name, fc.array(mostly(name, junk), { maxLength: 3 }));
const topics = fc.oneof(names, mapOf(fc.constantFrom("result", "error", "a"), mostly(name, junk)));
const retry = { times: number, delay: number, factor: number, maxDelay: number, jitter: number };
const use = fc.record({ key: mostly(name, junk), amount: number }, { requiredKeys: [] });
const VALUES = {
  "@in": topics,
  "@out": topics,
  "@after": names,
  "@needs": names,
  "@uses": mapOf(fc.constantFrom("a", "b", "c"), fc.oneof(number, use)),
  "@retry": fc.oneof(number, fc.record(retry, { requiredKeys: [] })),
  "@lazy": fc.boolean(),
  "@optional": fc.boolean(),
  "@cleanup": fc.boolean(),
};
const field = mostly(fc.constantFrom(...KEYS), fc.string()).chain((key) =>
  fc.tuple(fc.constant(key), mostly(Object.hasOwn(VALUES, key) ? VALUES[key] : number, junk)),
);
const fields = fc.array(field, { maxLength: 3 }).map(Object.fromEntries);
const configs = fc
  .oneof(fc.jsonValue(), names, {
    weight: 6,
    arbitrary: mapOf(name, mostly(fc.oneof(names, fields, fields), junk)),
  })
  .map((config) => JSON.parse(JSON.stringify(config)));

/** Faults in what the names refer to, which a schema cannot see. */
const LINKS = /cycle|it takes only|`quorum` must be at most|`uses` (names|wants|gives)/i;

test("the schema and planFromConfig agree on all but links", { timeout: TIMEOUT }, () => {
  const answers = new Set();
  const agree = (config) => {
    const made = attempt(config);
    const refused = made instanceof PlanError;
    if (refused && LINKS.test(made.message)) return;
    expect(validate(config), made.message).toBe(!refused);
    answers.add(refused);
  };
  fc.assert(fc.property(configs, agree), settings(2000));
  expect(answers.size).toBe(2);
});

test("any JSON is refused, or makes a plan that runs to an end", { timeout: TIMEOUT }, async () => {
  const endings = new Set();
  const ends = async (config) => {
    const made = attempt(config);
    endings.add(made instanceof PlanError ? made.code : (await createHarness().run(made)).status);
  };
  await fc.assert(fc.asyncProperty(configs, ends), settings(500));
  expect([...endings].sort()).toEqual(["done", "invalid-plan"]);
});
