import { describe } from "vitest";
import { VERSIONS } from "../react/versions.js";
import { testAccessibility } from "./browser/accessibility.js";
import { testCommands, testDetails } from "./browser/commands.js";
import { testDiagnosis } from "./browser/diagnosis.js";
import { testFollowing, testViewport } from "./browser/following.js";
import { testGroups } from "./browser/groups.js";
import { testLargeRuns } from "./browser/large.js";
import { testLegibility } from "./browser/legibility.js";
import { testGraph, testPanel, testRunView, testTimeline } from "./browser/run-view.js";
import { testTable, testTableRows } from "./browser/table.js";
import { describeView } from "./view-suite.js";

// These suites are one file, since a bundle and a page for each would take a quarter of their time.

const [latest, ...earlier] = VERSIONS;

describeView("RunView", (view) => {
  describe(`on React ${latest.major}`, () => testRunView(view, latest.major));
  describe("its graph", () => testGraph(view));
  describe("its panel", () => testPanel(view));
  describe("its timeline", () => testTimeline(view));
  describe("its table", () => testTable(view));
  describe("its table's rows", () => testTableRows(view));
  describe("its groups", () => testGroups(view));
  describe("its commands", () => testCommands(view));
  describe("its details", () => testDetails(view));
  describe("its legibility", () => testLegibility(view));
  describe("for everyone", () => testAccessibility(view));
  describe("of a run that went wrong", () => testDiagnosis(view));
  describe("with a graph that does not fit", () => testViewport(view));
  describe("with more than fits", () => testFollowing(view));
  describe("with many tasks", () => testLargeRuns(view));
});

for (const { major, alias } of earlier) {
  describeView(
    `RunView, on React ${major}`,
    (view) => {
      testRunView(view, major);
      describe("its table's rows", () => testTableRows(view));
    },
    alias,
  );
}

describeView("a graph that does not fit, on React Flow 12.12", testViewport, {
  "@xyflow/react": "xyflow-react-12",
});
