import { describe } from "vitest";
import { VERSIONS } from "../react/versions.js";
import { describeApplication } from "./application.js";
import { dashboard } from "./scripts/dashboard.js";

describe.each(VERSIONS)("on React $major", ({ alias }) => {
  // The dashboard keeps nothing outside its components, so no test needs a new page.
  describeApplication("dashboard", alias, dashboard, { remounts: true });
});
