import { describe } from "vitest";
import { VERSIONS } from "../react/versions.js";
import { describeApplication } from "./application.js";
import { dashboard } from "./scripts/dashboard.js";

describe.each(VERSIONS)("on React $major", ({ alias }) => {
  describeApplication("dashboard", alias, dashboard);
});
