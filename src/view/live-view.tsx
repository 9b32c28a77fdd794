import {
  type KeyboardEvent,
  type ReactElement,
  useCallback,
  useEffect,
  useMemo,
  useRef,
  useState,
  useSyncExternalStore,
} from "react";
import type { Run } from "../index.js";
import { formatCount, pluralize } from "../observe/format.js";
import { FailureList } from "./failure-list.js";
import { focusTasks } from "./focus-tasks.js";
import { GraphPane } from "./graph/graph-pane.js";
import { Header } from "./header.js";
import { Icon } from "./icon.js";
import { MODES, type Mode, ModeSwitch, suitsTable } from "./mode-switch.js";
import { cutSideOf } from "./model/cut-side.js";
import { createModelStore } from "./model/model-store.js";
import { nestedRunOf } from "./model/task-model.js";
import { Panel } from "./panel/panel.js";
import { TaskTable } from "./table/task-table.js";
import { Timeline } from "./timeline/timeline.js";

/** A run, a nested run, or a group in either, with what the user had chosen on leaving it. */
export interface Level {
  run: Run;
  name: string;
  /** The task whose added tasks are shown. */
  group?: string | undefined;
  selected?: string | undefined;
  mode?: Mode | undefined;
}

interface LiveViewProps {
  level: Level;
  path: readonly string[];
  /** Whether it replaces another level, in which the focus was. */
  takesFocus: boolean;
  onOpen(left: Level, opened: Level): void;
  goBack(index: number): void;
}

/** A server's run is not the browser's, so the server draws none. */
const getServerModel = (): undefined => undefined;

/** The view of one level, for as long as it is mounted. */
export function LiveView({ level, path, takesFocus, onOpen, goBack }: LiveViewProps): ReactElement {
  const { run } = level;
  const [store] = useState(() => createModelStore(run, level.group));
  const model = useSyncExternalStore(store.subscribe, store.getModel, getServerModel);
  const [selected, select] = useState(level.selected);
  const [chosenMode, setMode] = useState(level.mode);
  // A queue that grows turns into a table once, and not under a selection.
  if (!chosenMode && model && selected === undefined && suitsTable(model)) setMode("table");
  const mode = chosenMode ?? "graph";

  const open = useCallback(
    (name: string): void => {
      const nested = run.has(name) ? nestedRunOf(run.task(name)) : undefined;
      const opened = nested ? { run: nested, name } : { run, name, group: name };
      onOpen({ ...level, selected: name, mode }, opened);
    },
    [run, level, mode, onOpen],
  );

  const frame = useRef<HTMLDivElement>(null);
  const isShown = model !== undefined;
  const [focusRequests, setFocusRequests] = useState(takesFocus ? 1 : 0);
  useEffect(
    () => (focusRequests > 0 && isShown && frame.current ? focusTasks(frame.current) : undefined),
    [focusRequests, isShown],
  );

  const stepModel = useMemo(
    () =>
      model && model.now === model.origin ? store.stepCounter.withStepTimes(model) : undefined,
    [model, store],
  );
  if (!model) return <p className="pc-frame pc-empty">Loading the run…</p>;

  function onKeyDown({ key, target, altKey, ctrlKey, metaKey }: KeyboardEvent): void {
    const isTyping = (target as Element).matches("input:not([type=checkbox])");
    if (key === "Escape") {
      // The details are about to go, and would take the focus with them.
      if ((target as Element).closest(".pc-details")) setFocusRequests(focusRequests + 1);
      if (selected !== undefined) select(undefined);
      else if (path.length > 1 && !isTyping) goBack(path.length - 2);
    }
    const next = MODES.find((it) => it.key === key)?.mode;
    if (!next || next === mode || altKey || ctrlKey || metaKey || isTyping) return;
    setFocusRequests(focusRequests + 1);
    setMode(next);
  }

  const { critical } = stepModel ?? model;
  const shared = { model: { ...model, critical }, selected, select };
  const { undos, forgotten } = model;
  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: it handles the keys of the controls inside it
    <div
      className="pc-frame"
      ref={frame}
      tabIndex={-1}
      data-cut={cutSideOf(model.tasks)}
      onKeyDown={onKeyDown}
      onClickCapture={store.onUserCommand}
    >
      <Header {...{ model, path, goBack }} />
      <FailureList {...{ model, select }} />
      {forgotten > 0 && (
        <p className="pc-notice" role="note">
          The run has forgotten {pluralize(forgotten, "settled task")}.
        </p>
      )}
      {undos.total > 0 && (
        <p
          className="pc-notice pc-undos"
          role="note"
          data-undo={undos.failed > 0 ? "failed" : "done"}
        >
          <Icon name="undo" />
          {formatCount(undos.done)} of {pluralize(undos.total, "task")} undone.
          {undos.failed > 0 && ` ${pluralize(undos.failed, "undo")} failed.`}
        </p>
      )}
      <div className="pc-main">
        {mode === "graph" ? (
          <GraphPane {...shared} open={open} />
        ) : (
          <TaskTable {...shared} run={run} open={open} onScroll={store.onUserScroll} />
        )}
        <Panel {...shared} run={run} open={open} />
        {model.tasks.length > 0 && (
          <Timeline
            {...shared}
            model={stepModel ?? model}
            inSteps={!!stepModel}
            onScroll={store.onUserScroll}
          />
        )}
        <ModeSwitch mode={mode} setMode={setMode} />
      </div>
    </div>
  );
}
