import type { ValueAt } from "../run/run.js";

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

type Flat<T> = { [Key in keyof T]: T[Key] } & {};

export type ResultsOf<Tasks extends TaskEntry> = {
  [Task in Tasks as Task["name"]]: Task["result"];
} & {};

type AbsentNames<Tasks extends TaskEntry> = Tasks extends { absent: false } ? never : Tasks["name"];

/** What `plan.run` resolves to. */
export type RunResults<Tasks extends TaskEntry> = Flat<
  ResultsOf<Extract<Tasks, { absent: false }>> &
    Partial<ResultsOf<Exclude<Tasks, { absent: false }>>>
>;

export type ResultOf<Run> = Run extends (context: never) => infer Result
  ? Awaited<Result>
  : unknown;

/** The `results` of a body. */
export type Needed<Tasks extends TaskEntry, Needs extends string, Quorum> = [Quorum] extends [never]
  ? { [Name in Needs]: ValueAt<ResultsOf<Tasks>, Name> } & {}
  : { [Name in Needs]?: ValueAt<ResultsOf<Tasks>, Name> } & {};

/** The names in a name or a list. */
export type NamesIn<Given> = Given extends string
  ? Given
  : Given extends readonly (infer Name extends string)[]
    ? Name
    : never;

/** The values of an `in` or an `out`, by local name. */
export type Channels<Values, Given> = [Given] extends [string | readonly string[] | undefined]
  ? { [Name in NamesIn<Given>]: ValueAt<Values, Name> }
  : { [Local in keyof Given]: ValueAt<Values, Given[Local]> };

/** The type that a result must have, given the topics that it goes to. */
export type ResultFor<Topics, Out> = [Out] extends [never]
  ? unknown
  : Out extends { result: infer Topic }
    ? ValueAt<Topics, Topic>
    : AllOf<Topics, NamesIn<Out>>;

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

type IsSome<T> = [T] extends [never] ? false : true;

/** Whether a task's result may be absent from a run that ends as done. */
export type MayBeAbsent<
  Tasks extends TaskEntry,
  Needs extends string,
  After extends string,
  Out,
  Flags,
> = IsSome<
  | Exclude<Flags, false | undefined>
  | Extract<Out, { error: string }>
  | Exclude<After, Tasks["name"]>
  | (Needs & AbsentNames<Tasks>)
>;

type FieldOf<Definition, Key extends string> = Definition extends unknown
  ? Definition[Key & keyof Definition]
  : never;

/** Whether a task of a record, or any that it needs, may be absent. */
type AbsentIn<Definitions, Name extends keyof Definitions, Seen = never> = Name extends Seen
  ? never
  :
      | Exclude<FieldOf<Definitions[Name], "lazy" | "optional" | "when">, false | undefined>
      | Extract<FieldOf<Definitions[Name], "out">, { error: string }>
      | Exclude<NamesIn<FieldOf<Definitions[Name], "after">>, keyof Definitions>
      | AbsentIn<
          Definitions,
          NamesIn<FieldOf<Definitions[Name], "needs">> & keyof Definitions,
          Seen | Name
        >;

/** The entries of the `tasks` option. */
export type EntriesOf<Definitions> = {
  [Name in keyof Definitions & string]: TaskEntry<
    Name,
    ResultOf<Definitions[Name] extends { run: infer Run } ? Run : Definitions[Name]>,
    string extends Name ? false : IsSome<AbsentIn<Definitions, Name>>
  >;
}[keyof Definitions & string];
