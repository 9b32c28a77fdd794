import { type MouseEvent, type ReactElement, useState } from "react";
import type { RunStatus } from "../../index.js";
import { isFinalState } from "../../internal.js";
import { rowOfActor } from "../../observe/find-ledger.js";
import { Icon } from "../icon.js";
import type { TaskModel } from "../model/task-model.js";

const RUN_IS_OVER =
  "The run has stopped. One that is started with `live: true` stays open for reruns.";

const RUN_AGAIN = {
  retry: { label: "Retry", title: "Run this task again, with the failed tasks that it needs" },
  rerun: { label: "Rerun", title: "Run this task again, and all that depends on it" },
};

type Command = "cancel" | "pause" | "resume" | "rerun" | "retry" | "refresh" | "remove";

/** The first three buttons stay in place when they no longer apply, so that the focus is not lost. */
export function Commands({ task, status }: { task: TaskModel; status: RunStatus }): ReactElement {
  const { handle, state, report, outline } = task;
  const [refusal, setRefusal] = useState<string>();
  const hasSettled = isFinalState(state);
  const isRunOpen = status === "running" || status === "paused";
  const isPaused = !!report.paused && !hasSettled;
  const canPauseOrResume = isPaused || (isRunOpen && !hasSettled);
  const again = state === "failed" || state === "cancelled" ? "retry" : "rerun";
  const canRefresh = isRunOpen && state === "done" && !outline.undoable && !outline.plan;
  const canRemove = isRunOpen && hasSettled && !!rowOfActor(handle.actor)?.origin;

  /** The run may have moved on since the view was drawn, and then it throws. */
  const send =
    (command: Command, isEnabled = true) =>
    ({ currentTarget, detail }: MouseEvent): void => {
      // By the second click of a double click, Retry has turned into Rerun.
      if (!isEnabled || (command === "rerun" && detail > 1)) return;
      try {
        void handle[command]();
        setRefusal(undefined);
        // The button is about to go, and would take the focus with it.
        if (command === "remove")
          currentTarget.closest<HTMLElement>(".pc-panel")?.focus({ preventScroll: true });
      } catch (error) {
        setRefusal((error as Error).message);
      }
    };

  return (
    <>
      <div className="pc-commands">
        <button
          type="button"
          className="pc-button pc-cancel"
          aria-disabled={hasSettled}
          onClick={send("cancel", !hasSettled)}
        >
          Cancel task
        </button>
        <button
          type="button"
          className="pc-button"
          aria-disabled={!canPauseOrResume}
          tabIndex={canPauseOrResume ? 0 : -1}
          onClick={send(isPaused ? "resume" : "pause", canPauseOrResume)}
        >
          <Icon name={isPaused ? "ready" : "paused"} />
          {isPaused ? "Resume" : "Pause"}
        </button>
        <button
          type="button"
          className="pc-button"
          aria-disabled={!isRunOpen}
          title={isRunOpen ? RUN_AGAIN[again].title : RUN_IS_OVER}
          onClick={send(again, isRunOpen)}
        >
          <Icon name="retry" />
          {RUN_AGAIN[again].label}
        </button>
        {canRefresh && (
          <button
            type="button"
            className="pc-button"
            title="Call its body again, and rerun what depends on it only if the result differs"
            onClick={send("refresh")}
          >
            Refresh
          </button>
        )}
        {canRemove && (
          <button
            type="button"
            className="pc-button"
            title="Forget this task, and its failure"
            onClick={send("remove")}
          >
            Remove
          </button>
        )}
      </div>
      {refusal && (
        <p className="pc-explain" role="alert" data-state="failed">
          {refusal}
        </p>
      )}
    </>
  );
}
