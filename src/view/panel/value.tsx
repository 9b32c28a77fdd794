import { memo, type ReactElement } from "react";
import { formatStack, formatValue } from "../model/format-value.js";

/** Any value as text, and the stack of an error. */
export const ValueText = memo(function ValueText({ value }: { value: unknown }): ReactElement {
  const stack = formatStack(value);
  return (
    <>
      <pre>{formatValue(value)}</pre>
      {stack && (
        <details>
          <summary>Stack</summary>
          <pre>{stack}</pre>
        </details>
      )}
    </>
  );
});

export function Value({ title, value }: { title: string; value: unknown }): ReactElement {
  return (
    <div className="pc-value" data-value={title}>
      <span className="pc-heading">{title}</span>
      <ValueText value={value} />
    </div>
  );
}
