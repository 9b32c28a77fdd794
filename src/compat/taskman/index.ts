export type { InspectOptions } from "../common/inspect.js";
export type { Cancel, Finish, Ids, TaskFunction } from "./task-list.js";
export { Taskman, Taskman as default, type TaskmanConstructor } from "./taskman.js";
