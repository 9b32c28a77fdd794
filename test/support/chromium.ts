import { chromium } from "playwright-core";
import { findProgram } from "./programs.js";

const FLAGS = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-quic",
  "--no-first-run",
];

const options = () => ({ executablePath: findProgram("chromium"), args: FLAGS });

export const launchChromium = () => chromium.launch(options());

/** Playwright turns the back/forward cache off, which users have on. */
export const launchChromiumWithPageCache = () =>
  chromium.launch({
    ...options(),
    executablePath: findProgram("fullChromium"),
    ignoreDefaultArgs: ["--disable-back-forward-cache"],
  });

/** With these, a tab that loads a script again uses the code that it has compiled already. */
const REUSE_CODE = "--js-flags=--no-script-streaming --no-flush-bytecode";

/** A Chromium to which other processes connect, on loopback. */
export const launchChromiumServer = () =>
  chromium.launchServer({ ...options(), args: [...FLAGS, REUSE_CODE], host: "127.0.0.1" });
