import { LARGE_CASES } from "../../compat/large-cases.js";
import { loadBuilt } from "../measure.js";

/** Runs the older APIs at full size. A wrong outcome throws, and so fails the benchmark. */
export default async function compat() {
  for (const [api, cases] of Object.entries(LARGE_CASES)) {
    const exports = await loadBuilt(`src/compat/${api}/index.js`);
    for (const [title, size, check] of cases) {
      const before = process.cpuUsage();
      await check(exports, size);
      const { user, system } = process.cpuUsage(before);
      const micros = Math.round((user + system) / size);
      console.log(`${api}, ${title}: ${size} tasks, ${micros} µs of CPU each`);
    }
  }
}
