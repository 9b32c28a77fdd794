import type { ReactElement } from "react";
import type { Outline } from "../../index.js";
import { formatCount, formatDuration } from "../../observe/format.js";
import { formatName } from "../model/format.js";

/** Up to this many whole units, a meter has a cell for each. */
const MAX_CELLS = 16;

interface MeterProps {
  name: string;
  used: number;
  limit: number;
  per?: number | undefined;
}

function Meter({ name, used, limit, per }: MeterProps): ReactElement {
  const isLimited = Number.isFinite(limit);
  const window = per === undefined ? "" : ` per ${formatDuration(per)}`;
  const text = isLimited
    ? `${formatCount(used)} of ${formatCount(limit)}${window}`
    : `${formatCount(used)} in use, no limit`;
  const cells = Number.isInteger(limit) && limit <= MAX_CELLS ? limit : 1;
  return (
    <li className="pc-meter" data-full={used >= limit}>
      <span className="pc-name" title={formatName(name)}>
        {formatName(name)}
      </span>
      {isLimited && (
        // biome-ignore lint/a11y/useSemanticElements: a <meter> cannot be drawn in cells
        <span
          role="meter"
          className="pc-cells"
          style={{ maskSize: `calc((100% + 2px) / ${cells})` }}
          aria-label={formatName(name)}
          aria-valuemin={0}
          aria-valuemax={limit}
          aria-valuenow={used}
          aria-valuetext={text}
        >
          <span style={{ width: `${Math.min(1, used / limit || 0) * 100}%` }} />
        </span>
      )}
      <span className="pc-note">{text}</span>
    </li>
  );
}

export function Meters({ outline }: { outline: Outline }): ReactElement {
  return (
    <div className="pc-section">
      <span className="pc-heading">Limits</span>
      <ul className="pc-meters" aria-label="Slots and resources">
        <Meter name="slots" used={outline.slots} limit={outline.concurrency} />
        {outline.resources.map((resource) => (
          <Meter key={resource.name} {...resource} />
        ))}
      </ul>
    </div>
  );
}
