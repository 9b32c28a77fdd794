import type { Display } from "./display.js";

/** One plain line for each stage of each file, for pipes and logs. */
export function showLines(): Display {
  const print = (stage: string, text: string): void => console.log(`${stage.padEnd(9)} ${text}`);
  return {
    onProgress({ file, stage, bytes }) {
      const isMidway = (stage === "hashing" || stage === "uploading") && bytes > 0;
      if (!isMidway) print(stage, file.name);
    },
    onFailure: ({ message }) => print("failed", message),
    close() {},
  };
}
