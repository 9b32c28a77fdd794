"use client";

import { type ReactElement, useState } from "react";
import type { AnyRunTypes, Run, RunTypes } from "../index.js";
import { checkRun } from "../react/checks.js";
import { throwInvalidArgument } from "../store/checks.js";
import { DrillDown } from "./drill-down.js";
import { STYLES } from "./styles/index.js";

export interface RunViewProps<Types extends RunTypes = AnyRunTypes> {
  /** The run to show, live or ended. Without one, the view says that there is none yet. */
  run?: Run<Types> | null | undefined;
  /** `"auto"` follows the system's preference. Default: `"auto"`. */
  theme?: "light" | "dark" | "auto" | undefined;
  /** Pixels, or a CSS length. Default: 720, or what the content needs where the view is narrow. */
  height?: number | string | undefined;
  /** Added to the outermost element. */
  className?: string | undefined;
  /** For the view's `<style>` element, on a page with a content security policy. */
  nonce?: string | undefined;
}

/**
 * A live view of a run: its graph or table, its limits, its timeline, and the details of the selected task.
 *
 * @example
 * <RunView run={run} theme="dark" height={600} />
 */
export function RunView<Types extends RunTypes = AnyRunTypes>(
  props: RunViewProps<Types>,
): ReactElement {
  const { theme = "auto", height, className, nonce } = props;
  const run = (props.run ?? undefined) as Run | undefined;
  checkRun("RunView", run);
  if (!["light", "dark", "auto"].includes(theme))
    throwInvalidArgument("RunView", 'a `theme` of "light", "dark" or "auto"', theme);

  // Another run starts afresh, with no selection and no zoom.
  const [shown, setShown] = useState({ run, key: 0 });
  if (shown.run !== run) setShown({ run, key: shown.key + 1 });

  return (
    <div
      className={className ? `planchart-view ${className}` : "planchart-view"}
      style={{ height }}
      data-pc-theme={theme}
      data-sized={height !== undefined}
    >
      {/* As a child, this constant would be escaped by React 18 on a server. */}
      <style nonce={nonce} dangerouslySetInnerHTML={{ __html: STYLES }} />
      {shown.run ? (
        <DrillDown key={shown.key} run={shown.run} />
      ) : (
        <p className="pc-frame pc-empty">No run yet.</p>
      )}
    </div>
  );
}
