import { judge, mean } from "../measure.js";
import { workflows } from "../projects.js";
import { lowerBound, totalTime } from "../schedule.js";

export default async function scheduleWorkflows(data) {
  const { recorded, projects } = workflows(data);
  for (const library of ["p-graph", "async.auto", "planchart"]) {
    const ratios = [];
    for (const project of projects) {
      for (const slots of [4, 16, 64]) {
        ratios.push((await totalTime(library, project, slots)) / lowerBound(project, slots));
      }
    }
    const label = `${library}, mean total time over the lower bound in ${ratios.length} runs`;
    if (recorded && library === "planchart") judge(label, mean(ratios), 1.09);
    else console.log(`  ${label}: ${mean(ratios).toFixed(3)}`);
  }
}
