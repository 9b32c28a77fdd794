import type { AnyActorLogic } from "xstate";
import { isGenerator } from "../../machines/plan/state/value-kinds.js";
import type { ActorBody } from "../run/nesting/actor-body.js";
import { checkDepth } from "../run/nesting/actor-body.js";
import { type Expectation, type Fields, hasMethods } from "./fields.js";

/**
 * A plan gives itself as a body by the method of this key, which both builds of the package know.
 */
export const AS_BODY = Symbol.for("planchart.asBody");

const isPlan = (value: unknown): value is { [AS_BODY](): ActorBody } => hasMethods(value, AS_BODY);

export const isBody = (value: unknown): boolean =>
  typeof value === "function" ||
  isPlan(value) ||
  hasMethods(value, "transition", "getInitialSnapshot");

const BODY: Expectation<object> = ["a function, a plan or XState actor logic", isBody];

/**
 * A function as it is, and anything else as an `ActorBody`. A nested plan is checked as a whole.
 */
export function parseBody(fields: Fields, task: string, given: unknown): object {
  const body = fields.required("run", given, BODY);
  if (isGenerator(body)) {
    const advice = "Write an async function, and call `publish` or `progress` in place of `yield`.";
    fields.refuse("run", `is a generator function, of which no line would run. ${advice}`);
  }
  if (typeof body === "function") return body;
  const actor: ActorBody = isPlan(body)
    ? body[AS_BODY]()
    : { logic: body as AnyActorLogic, depth: 1 };
  checkDepth(task, actor.depth);
  return actor;
}
