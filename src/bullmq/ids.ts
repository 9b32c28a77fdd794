/// <reference types="node" />
import { createHash, randomBytes } from "node:crypto";

/** It is short, since each job carries several. It has no ":", "/", "!" or space. */
export const randomId = (): string => randomBytes(9).toString("base64url");

/** A short hash, for texts that are only compared. */
export const digestOf = (text: string): string =>
  createHash("sha256").update(text).digest().toString("base64", 0, 15);
