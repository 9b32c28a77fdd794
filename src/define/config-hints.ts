import { tagOf } from "../../machines/plan/state/value-kinds.js";
import { quote } from "../../machines/plan/state/wording.js";
import { hasMethods, isRecord } from "./fields.js";
import { PLAN_FIELDS } from "./parse-plan.js";

// Each function gives the likely cause of something that is refused anyway: a sentence with a space
// before it, or nothing. None decides what is refused, since any string can be a task's name.

const COMMENT = /^(?:[$@_]*(?:comments?|description)$|\/\/|#)/i;
const WRAPPER = /^(?:tasks|plan|config|default)$/;

export const UNWRAP = " Tasks stand at the top of a configuration, so pass what this key wraps.";

function hintForCharacters(name: string): string {
  if (name.startsWith("\ufeff")) {
    return " The name starts with a byte-order mark: remove it from the text that was read.";
  }
  const [hidden] = /(?! )[\p{Cc}\p{Cf}\p{Z}]/u.exec(name) ?? [];
  if (hidden) {
    const code = hidden.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0");
    return ` The name has the invisible character U+${code}.`;
  }
  return name === name.trim() ? "" : " The name starts or ends with a space.";
}

/** For a whole configuration that is neither a list nor a plain object. */
export function hintForConfig(config: unknown): string {
  if (typeof config === "string" || ArrayBuffer.isView(config)) {
    return " Pass the parsed data, and not a file's text or path.";
  }
  if (hasMethods(config, "then")) return " It is a promise: await it first.";
  const isModule = tagOf(config) === "Module";
  return isModule ? " It is a module: pass its `default` export." : "";
}

/** For a name in a list, an `in`, an `after` or a `needs` that is not known. */
export const hintForName = (name: string): string =>
  hintForCharacters(name) ||
  (name.includes(",") ? ' Several names are written as a list, such as ["a", "b"].' : "");

/** For a key at the top of a configuration that is no task. */
export function hintForTaskKey(key: string): string {
  if (COMMENT.test(key) || key.startsWith("$")) {
    return " A configuration has no comments or metadata: every key but `$schema` is a task.";
  }
  if (WRAPPER.test(key)) return UNWRAP;
  if (key.startsWith("@")) return " A key with `@` is a field, and belongs inside a task.";
  if (PLAN_FIELDS.includes(key)) return " It is an option of the plan, and belongs beside `load`.";
  return hintForName(key);
}

/** For a key inside a task that is no field. */
export function hintForFieldKey(key: string): string {
  if (COMMENT.test(key)) return " A configuration has no comments.";
  const [, field, localName] = /^(@in|@out):(.+)$/s.exec(key) ?? [];
  if (field && localName) return ` Write it as a map: "${field}": { ${quote(localName)}: … }.`;
  return hintForCharacters(key);
}

/** Whether a top-level key plainly holds the tasks, and so cannot be a task itself. */
export function isWrapper(key: string, value: unknown, fields: readonly string[]): boolean {
  if (!WRAPPER.test(key)) return false;
  if (Array.isArray(value)) return value.some(isRecord);
  const isTaskName = (it: string): boolean => !it.startsWith("@") && !fields.includes(it);
  return isRecord(value) && Object.keys(value).some(isTaskName);
}
