import { Fragment, type ReactElement, useState } from "react";
import type { Outline, ResourceOutline } from "../../index.js";
import { formatCount, formatDuration, pluralize } from "../../observe/format.js";
import { formatName } from "../model/format.js";

/** Up to this many whole units, a meter has a cell for each. */
const MAX_CELLS = 16;

const MAX_KEYS = 4;

const windowText = (per: number | undefined): string =>
  per === undefined ? "" : ` per ${formatDuration(per)}`;

interface MeterProps {
  name: string;
  /** The keyed limit of which `name` is a key. */
  keyOf?: string;
  used: number;
  limit: number;
  per?: number | undefined;
}

function Meter({ name, keyOf, used, limit, per }: MeterProps): ReactElement {
  const isLimited = Number.isFinite(limit);
  const text = isLimited
    ? `${formatCount(used)} of ${formatCount(limit)}${windowText(per)}`
    : `${formatCount(used)} in use, no limit`;
  const cells = Number.isInteger(limit) && limit <= MAX_CELLS ? limit : 1;
  return (
    <li className="pc-meter" data-full={used >= limit} data-key={keyOf !== undefined}>
      <span className="pc-name" title={formatName(name)}>
        {formatName(name)}
      </span>
      {isLimited && (
        // biome-ignore lint/a11y/useSemanticElements: a <meter> cannot be drawn in cells
        <span
          role="meter"
          className="pc-cells"
          style={{ maskSize: `calc((100% + 2px) / ${cells})` }}
          aria-label={
            keyOf === undefined ? formatName(name) : `${formatName(keyOf)} ${formatName(name)}`
          }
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

function poolText({ pool, per, holders }: ResourceOutline): string {
  const own = per === undefined ? `, ${pluralize(holders.length, "holder")} in this run` : "";
  return `shared pool${own}${pool?.held ? ", on hold" : ""}`;
}

/** A keyed limit has a meter for each of its busiest keys. */
function KeyedMeters({ resource }: { resource: ResourceOutline }): ReactElement {
  const { name, limit, per, keys = [] } = resource;
  const shown = [...keys].sort((a, b) => b.used - a.used).slice(0, MAX_KEYS);
  // The list never shrinks, or the buttons below it would move under the pointer.
  const rows = Math.min(keys.length, MAX_KEYS + 1);
  const [mostRows, setMostRows] = useState(rows);
  if (rows > mostRows) setMostRows(rows);
  return (
    <>
      <li className="pc-meter">
        <span className="pc-name" title={formatName(name)}>
          {formatName(name)}
        </span>
        <span className="pc-note pc-wide">
          {formatCount(limit)}
          {windowText(per)} for each key
        </span>
      </li>
      {shown.map(({ key, used }) => (
        <Meter key={key} name={key} keyOf={name} {...{ used, limit, per }} />
      ))}
      {keys.length > MAX_KEYS && (
        <li className="pc-hint">and {pluralize(keys.length - MAX_KEYS, "more key")}</li>
      )}
      {rows < mostRows && (
        <li style={{ gridArea: `span ${mostRows - rows} / 1` }} aria-hidden="true" />
      )}
    </>
  );
}

export function Meters({ outline }: { outline: Outline }): ReactElement {
  return (
    <div className="pc-section">
      <span className="pc-heading">Limits</span>
      <ul className="pc-meters" aria-label="Slots and resources">
        <Meter name="slots" used={outline.slots} limit={outline.concurrency} />
        {outline.resources.map((resource) => (
          <Fragment key={resource.name}>
            {resource.keys ? <KeyedMeters resource={resource} /> : <Meter {...resource} />}
            {resource.pool && <li className="pc-hint">{poolText(resource)}</li>}
          </Fragment>
        ))}
      </ul>
    </div>
  );
}
