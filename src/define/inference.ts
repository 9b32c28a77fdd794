import type { ValueAt } from "../run/types/run.js";
import type { BodyFunction, Names, TaskFieldName } from "../run/types/task-definition.js";

// A plan's tasks are a union of entries. A union stays flat however long the chain of `.task()`
// calls is, where a record built by intersection would soon be too deep for the compiler.

/** What the types know of one task. */
export interface TaskEntry<
  Name extends string = string,
  Result = unknown,
  Absent extends boolean = boolean,
> {
  name: Name;
  result: Result;
  /** Whether a run can end as done without this result. */
  absent: Absent;
}

/** Makes editors and declaration files show the properties, instead of an alias of this file. */
type Flat<T> = { [Key in keyof T]: T[Key] } & {};

export type ResultsOf<Tasks extends TaskEntry> = Flat<{
  [Task in Tasks as Task["name"]]: Task["result"];
}>;

type AbsentNames<Tasks extends TaskEntry> = Tasks extends { absent: false } ? never : Tasks["name"];

/** What `plan.run` resolves to. */
export type RunResults<Tasks extends TaskEntry> = Flat<
  ResultsOf<Extract<Tasks, { absent: false }>> &
    Partial<ResultsOf<Exclude<Tasks, { absent: false }>>>
>;

/** The `results` of a body. */
export type Needed<Tasks extends TaskEntry, Needs extends string, Quorum> = [Quorum] extends [never]
  ? { [Name in Needs]: ValueAt<ResultsOf<Tasks>, Name> }
  : { [Name in Needs]?: ValueAt<ResultsOf<Tasks>, Name> };

/** The names in a name or a list. */
export type NamesIn<Given> = Given extends string
  ? Given
  : Given extends readonly (infer Name extends string)[]
    ? Name
    : never;

type MapIn<Given> = Exclude<Given, Names>;
type LocalsIn<Map> = Map extends unknown ? keyof Map & string : never;
export type FieldOf<Fields, Key> = Fields extends unknown ? Fields[Key & keyof Fields] : never;

/**
 * The values of an `in` or an `out`. A topic goes by its local name, and by its own if that is
 * free.
 */
type Channels<Values, Given, Map = MapIn<Given>> = Flat<{
  [Name in NamesIn<Given> | LocalsIn<Map> | (FieldOf<Map, string> & string)]: ValueAt<
    Values,
    Name extends LocalsIn<Map> ? FieldOf<Map, Name> : Name
  >;
}>;

/** The types of a body in a chain, from those of its plan and what its task declares. */
export type BodyTypesOf<
  Plan extends { input: unknown; topics: object; tasks: TaskEntry },
  Task extends { needs: string; quorum: unknown; reads: unknown; out: unknown },
> = Flat<{
  input: Plan["input"];
  results: Needed<Plan["tasks"], Task["needs"], Task["quorum"]>;
  reads: Channels<Plan["topics"] & ResultsOf<Plan["tasks"]>, Task["reads"]>;
  writes: Channels<Plan["topics"], Task["out"]>;
}>;

/** What a body must return, given the topics that its result goes to. */
export type ReturnFor<Topics, Out> = [Out] extends [never]
  ? AnyResult<Topics[keyof Topics]>
  : Eventually<AllOf<Topics, Out extends { result: infer Topic } ? Topic : NamesIn<Out>>>;

type Eventually<Value> = Value | PromiseLike<Value>;

/**
 * As wide as `unknown`, which would swallow the hint. A body is typed before its `out` is inferred,
 * and without the hint `() => "on"` would return a `string`, which no `"on" | "off"` topic takes.
 * It names no promise, since `then` would infer from that a result which the body never has.
 */
// biome-ignore lint/suspicious/noConfusingVoidType: a body may return nothing
type AnyResult<Hint> = Hint | NonNullable<unknown> | null | undefined | void;

type AllOf<Topics, Name> = (
  Name extends keyof Topics
    ? (value: Topics[Name]) => void
    : never
) extends infer Takers
  ? [Takers] extends [never]
    ? unknown
    : [Takers] extends [(value: infer Value) => void]
      ? Value
      : never
  : never;

/** Refuses a literal name that is not known. A plain `string` can only be checked at run time. */
export type KnownNames<Name extends string, Known extends string> = string extends Name
  ? Names<Name>
  : Names<Known>;

/**
 * The names that an editor offers for a field. It asks while nothing is inferred from that field.
 */
export type Completions<Inferred, Known> = [Inferred] extends [never]
  ? Names<Known & string>
  : never;

/** The fields of a task, under a name that keeps the error for an unknown field short. */
export interface KnownTaskFields extends Partial<Record<TaskFieldName, unknown>> {
  run: BodyFunction | object;
}

type RequiredKeys<Given> = {
  [Key in keyof Given]-?: Given extends Record<Key, unknown> ? Key : never;
}[keyof Given];

/** Whether an argument has `run` beside a field that no task has, and is not itself a body. */
type HasUnknownField<Given, Field = RequiredKeys<Given>> = [Field] extends [TaskFieldName]
  ? false
  : [Extract<Field, "run" | "machine" | "transition">, "run"] extends ["run", Field]
    ? true
    : false;

/**
 * Is `never` for an argument with an unknown field. The last branch only serves to infer `Given`.
 */
type OnlyKnownFields<Given> =
  HasUnknownField<Given> extends true
    ? never
    : [Given] extends [unknown]
      ? unknown
      : { [Key in keyof Given]: unknown };

/** `Fields` stands outside any condition, or the type of `run` would not reach `undo`. */
export type WithKnownFields<Given, Body, Fields> =
  | (HasUnknownField<Given> extends true ? KnownTaskFields : Body)
  | (Fields & OnlyKnownFields<Given>);

/** Adds nothing to a union, but has `T` inferred from the value. */
export type InferenceSite<T> = [T] extends [unknown] ? never : T;

export type IsSome<T> = [T] extends [never] ? false : true;

/** Whether a task's result may be absent from a run that ends as done. */
export type MayBeAbsent<
  Tasks extends TaskEntry,
  Task extends { needs: string; after: string; out: unknown; flags: unknown },
> = IsSome<
  | Exclude<Task["flags"], false | undefined>
  | Extract<Task["out"], { error: string }>
  | Exclude<Task["after"], Tasks["name"]>
  | (Task["needs"] & AbsentNames<Tasks>)
>;

/**
 * The tasks once a quorum needs some of them, which may then fail without failing the run. A plain
 * `TaskDefinition` says neither whether it has a quorum nor what it needs, and changes none.
 */
export type Spared<Tasks extends TaskEntry, Needs, Quorum> = [Quorum] extends [never]
  ? Tasks
  : [string, number] extends [Needs, Quorum]
    ? Tasks
    : Tasks extends { name: Needs }
      ? TaskEntry<Tasks["name"], Tasks["result"], true>
      : Tasks;
