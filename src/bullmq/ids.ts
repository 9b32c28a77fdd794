/// <reference types="node" />
import { createHash, randomBytes } from "node:crypto";

export const randomId = (): string => randomBytes(12).toString("hex");

/** Stands for a text where only its sameness matters. */
export const digestOf = (text: string): string =>
  createHash("sha256").update(text).digest().toString("base64", 0, 15);
