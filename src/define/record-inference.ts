import type {
  ResultOfDefinition,
  TaskDefinition,
  TaskFieldName,
  UnknownFields,
} from "../run/types/task-definition.js";
import type { FieldOf, IsSome, NamesIn, TaskEntry } from "./inference.js";

// The tasks of a `tasks` record are inferred all at once, so their bodies see no types of each
// other.

type NamesAt<Definition, Field> = NamesIn<FieldOf<Definition, Field>>;

/** Every reason why a task of a record, or any that it needs, may be absent. */
type AbsentIn<Definitions, Name extends keyof Definitions, Seen = never> = Name extends Seen
  ? never
  :
      | Exclude<FieldOf<Definitions[Name], "lazy" | "optional" | "when">, false | undefined>
      | Extract<FieldOf<Definitions[Name], "out">, { error: string }>
      | Exclude<NamesAt<Definitions[Name], "after">, keyof Definitions>
      | AbsentIn<Definitions, NamesAt<Definitions[Name], "needs"> & keyof Definitions, Seen | Name>;

/** The needs of all the quorums. */
type SparedIn<Definitions> = NamesAt<
  Extract<Definitions[keyof Definitions], { quorum: number }>,
  "needs"
>;

/** The entries of the `tasks` option. */
export type EntriesOf<Definitions> = {
  [Name in keyof Definitions & string]: TaskEntry<
    Name,
    ResultOfDefinition<Definitions[Name]>,
    string extends Name
      ? false
      : IsSome<AbsentIn<Definitions, Name> | (Name & SparedIn<Definitions>)>
  >;
}[keyof Definitions & string];

/** The fields of a record's tasks that no task has. An inferred type is not checked for them. */
type UnknownFieldsOf<Definition> = Definition extends { run: unknown; machine?: never }
  ? Exclude<keyof Definition, TaskFieldName>
  : never;

/** What a `tasks` record must be. `Name` keeps the names in `needs` and `after` from widening. */
export type TaskRecord<Definitions, Input, Name extends string> = Record<
  string,
  TaskDefinition<Input, Name> & UnknownFields<UnknownFieldsOf<Definitions[keyof Definitions]>>
>;
