import type { Display } from "./display.js";

/** One plain line for each step of each file, for pipes and logs. */
export function showLines(): Display {
  const print = (step: string, text: string): void => console.log(`${step.padEnd(9)} ${text}`);
  return {
    onProgress({ file, step, bytes }) {
      const isMidway = (step === "hashing" || step === "uploading") && bytes > 0;
      if (!isMidway) print(step, file.name);
    },
    onFailure: ({ message }) => print("failed", message),
    close() {},
  };
}
