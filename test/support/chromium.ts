import { chromium } from "playwright-core";
import { findProgram } from "./programs.js";

const FLAGS = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-quic",
  "--no-first-run",
];

export const launchChromium = () =>
  chromium.launch({ executablePath: findProgram("chromium"), args: FLAGS });
