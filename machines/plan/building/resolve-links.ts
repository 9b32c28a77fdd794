import { resolveUses } from "../limits/uses.js";
import { refuseField } from "../state/command-checks.js";
import type { Ledger } from "../state/ledger.js";
import { TaskLinks } from "../state/links.js";
import type { Row } from "../state/rows.js";
import type { TaskSpec } from "../state/spec.js";
import { quote, suggest } from "../state/wording.js";

/** The names that a task may refer to. */
export interface NameResolver {
  find(name: string): { readonly id: number; readonly kind: Row["kind"] } | undefined;
  names(kind?: Row["kind"]): string[];
}

const NONE: readonly never[] = [];

/** Turns the names in a definition into ids, and refuses those that lead nowhere. */
export function resolveLinks(ledger: Ledger, spec: TaskSpec, resolver: NameResolver): TaskLinks {
  const idsOf = (field: string, names: readonly string[], kind?: Row["kind"]): readonly number[] =>
    names.length === 0
      ? NONE
      : names.map((name) => {
          const found = resolver.find(name);
          if (found && (!kind || found.kind === kind)) return found.id;
          const others = resolver.names(kind).filter((other) => other !== spec.name);
          const problem = found
            ? `a ${found.kind}; it takes only ${kind}s.`
            : `not a known ${kind ?? "task or topic"}.${suggest(name, others)}`;
          return refuseField(spec.name, field, `names ${quote(name)}, which is ${problem}`);
        });
  const topicsIn = (map: TaskSpec["in"]): readonly string[] =>
    map.size === 0 ? NONE : [...new Set(map.values())];
  return new TaskLinks(
    spec,
    idsOf("needs", spec.needs, "task"),
    idsOf("after", spec.after),
    idsOf("in", topicsIn(spec.in)),
    idsOf("out", topicsIn(spec.out), "topic"),
    resolveUses(ledger, spec),
  );
}
