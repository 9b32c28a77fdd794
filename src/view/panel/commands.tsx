import { type ReactElement, useState } from "react";
import type { RunStatus } from "../../index.js";
import { isFinalState } from "../../internal.js";
import { Icon } from "../icon.js";
import type { TaskModel } from "../model/task-model.js";

const RUN_IS_OVER =
  "The run has stopped. One that is started with `live: true` stays open for reruns.";

/** The buttons stay in place when they no longer apply, so that the keyboard's focus is not lost. */
export function Commands({ task, status }: { task: TaskModel; status: RunStatus }): ReactElement {
  const { handle, state, report } = task;
  const [refusal, setRefusal] = useState<string>();
  const hasSettled = isFinalState(state);
  const isRunOpen = status === "running" || status === "paused";
  const isPaused = !!report.paused && !hasSettled;
  const canPauseOrResume = isPaused || (isRunOpen && !hasSettled);

  /** The run may have moved on since the view was drawn, and then it throws. */
  const send =
    (command: "cancel" | "pause" | "resume" | "rerun", isEnabled: boolean) => (): void => {
      if (!isEnabled) return;
      try {
        handle[command]();
        setRefusal(undefined);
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
          title={isRunOpen ? "Run this task again, and all that depends on it" : RUN_IS_OVER}
          onClick={send("rerun", isRunOpen)}
        >
          <Icon name="retry" />
          Rerun
        </button>
      </div>
      {refusal && (
        <p className="pc-explain" role="alert" data-state="failed">
          {refusal}
        </p>
      )}
    </>
  );
}
