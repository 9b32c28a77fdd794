import type { ReactElement } from "react";
import { pluralize } from "../observe/format.js";
import { Icon } from "./icon.js";
import { errorText } from "./model/failures.js";
import { formatName } from "./model/format.js";
import type { RunModel } from "./model/run-model.js";
import type { Selection } from "./selection.js";

const MAX_UNDOS = 20;

/** The first error and the failed undos, each of which selects its task. */
export function FailureList({
  model: { firstFailure, failedUndos, byName },
  select,
}: Pick<Selection, "select"> & { model: RunModel }): ReactElement | null {
  const undos = [...failedUndos].slice(0, MAX_UNDOS);
  const failures = [
    ...(firstFailure ? [{ ...firstFailure, icon: "failed" as const, what: "failed" }] : []),
    ...undos.map(([name, error]) => ({
      name,
      error,
      icon: "undo" as const,
      what: "could not be undone",
    })),
  ];
  if (failures.length === 0) return null;
  return (
    <ul className="pc-failures" aria-label="Failures">
      {failures.map(({ name, error, icon, what }) => (
        <li key={`${icon} ${name}`}>
          <button
            type="button"
            data-state="failed"
            aria-disabled={!byName.has(name)}
            onClick={() => byName.has(name) && select(name)}
          >
            <Icon name={icon} />
            <span>
              <b>
                <bdi>{formatName(name)}</bdi> {what}:
              </b>{" "}
              <bdi>{errorText(error)}</bdi>
            </span>
          </button>
        </li>
      ))}
      {failedUndos.size > MAX_UNDOS && (
        <li className="pc-hint">
          And {pluralize(failedUndos.size - MAX_UNDOS, "more failed undo")}.
        </li>
      )}
    </ul>
  );
}
