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

/** A Chromium to which other processes connect, on loopback. */
export const launchChromiumServer = () =>
  chromium.launchServer({ ...options(), host: "127.0.0.1" });
