import { judge, mean } from "../measure.js";
import { constrainedProjects } from "../projects.js";
import { lowerBound, totalTime } from "../schedule.js";

export default async function resources(data) {
  const { recorded, projects } = constrainedProjects(data);
  const excess = [];
  for (const project of projects) {
    const best = project.optimum ?? lowerBound(project);
    excess.push(((await totalTime("planchart", project)) / best - 1) * 100);
  }
  if (Math.min(...excess) < 0) throw new Error("A schedule beat its optimum, and so is wrong.");
  console.log(`${projects.length} projects, and no limit was exceeded`);
  if (recorded) judge("mean % above the optimum", mean(excess), 4.6);
  else console.log(`  mean % above a lower bound: ${mean(excess).toFixed(1)}`);
}
