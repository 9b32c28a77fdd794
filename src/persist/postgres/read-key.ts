import { PlanError } from "../../index.js";
import { quote } from "../../internal.js";
import { idOf } from "./leases.js";
import type { Table } from "./table.js";

interface Row {
  token: string | null;
  count: string | null;
  record: string | null;
}

/** A key's records and its owner's token. One statement reads them, and so sees one moment. */
export async function readKey(
  table: Table,
  key: string,
): Promise<{ records: string[]; token: string | undefined }> {
  const [head, ...rows] = await table.query<Row>("read", [idOf(key)]);
  if (head && head.count !== String(rows.length)) {
    throw new PlanError("invalid-save", `Some rows of the key ${quote(key)} have been deleted.`);
  }
  const records = rows.map(({ record }) => Buffer.from(record as string, "base64").toString());
  return { records, token: head?.token ?? undefined };
}
