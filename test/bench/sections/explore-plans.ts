import { inOwnProcess, judge } from "../measure.js";
import { plans } from "../plans-to-explore.js";

export default function explorePlans() {
  for (const name of Object.keys(plans)) {
    const { states, complete, ms } = inOwnProcess("explore-plan", name);
    if (!complete) throw new Error(`${name} is not explored completely.`);
    judge(`seconds for ${name}, with ${states} states`, ms / 1000, 5, "under");
  }
}
