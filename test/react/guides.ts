import { readFileSync } from "node:fs";

/** The code blocks of a guide that name a file, as `[file, code]`. */
export const filesOfGuide = (guide) =>
  [
    ...readFileSync(`docs/guides/${guide}.md`, "utf8").matchAll(
      /^```\w+ title="(.+)"\n([\s\S]*?)^```/gm,
    ),
  ].map(([, file, code]) => [file, code]);
