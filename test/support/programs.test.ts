import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { findProgram, provideProgram } from "./programs.js";

beforeEach(() => {
  vi.stubEnv("PATH", "");
  vi.stubEnv("CHROMIUM_PATH", "");
  vi.spyOn(process, "getuid").mockReturnValue(1000);
});

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

test("a missing program skips its suite with advice, and under CI fails", () => {
  vi.stubEnv("CI", "");
  expect(provideProgram("chromium")).toMatch(
    /SKIPPED: the browser suite.*apt-get install chromium/,
  );
  vi.stubEnv("CI", "true");
  expect(() => provideProgram("chromium")).toThrow("The browser suite needs chromium");
});

test("a setting names the program, and must be right", () => {
  vi.stubEnv("CHROMIUM_PATH", process.execPath);
  expect(findProgram("chromium")).toBe(process.execPath);
  vi.stubEnv("CHROMIUM_PATH", "missing");
  expect(() => findProgram("chromium")).toThrow("CHROMIUM_PATH is missing, which cannot be run.");
});
