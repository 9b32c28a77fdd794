// A project is `{ tasks: [{ name, needs, time, uses }], resources, optimum }`.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";

const read = (...path) => readFileSync(join(...path), "utf8");

/** The folder of a data set. If there is none, says where the data can be had. */
function locate(data, name, source) {
  if (data && existsSync(join(data, name))) return join(data, name);
  console.log(
    `Using generated graphs. For recorded ones, pass a folder with ${name}/ in it: ${source}.`,
  );
  return undefined;
}

function generate(count, size, resources = {}) {
  const amounts = Object.entries(resources).map(([name, limit]) => [name, fc.nat(limit)]);
  const task = fc.record({
    picks: fc.array(fc.nat(), { maxLength: 3 }),
    time: fc.integer({ min: 1, max: 10 }),
    uses: fc.record(Object.fromEntries(amounts), { noNullPrototype: true }),
  });
  const lists = fc.array(task, { minLength: size, maxLength: size });
  return fc.sample(lists, { numRuns: count, seed: 1, unbiased: true }).map((list) => ({
    resources,
    tasks: list.map(({ picks, ...rest }, at) => ({
      name: `t${at}`,
      needs: at === 0 ? [] : [...new Set(picks.map((pick) => `t${pick % at}`))],
      ...rest,
    })),
  }));
}

export function workflows(data) {
  const source = "WfFormat 1.5 files from github.com/wfcommons/WfInstances";
  const folder = locate(data, "wfformat", source);
  if (!folder) return { recorded: false, projects: generate(8, 400) };
  const files = readdirSync(folder).filter((file) => file.endsWith(".json"));
  const projects = files.map((file) => {
    const { specification, execution } = JSON.parse(read(folder, file)).workflow;
    const seconds = new Map(execution.tasks.map((task) => [task.id, task.runtimeInSeconds]));
    const tasks = specification.tasks.map(({ id, parents }) => ({
      name: id,
      needs: parents,
      time: Math.round(seconds.get(id) * 1000),
    }));
    return { tasks };
  });
  return { recorded: true, projects };
}

/** The rows of numbers under a heading of a PSPLIB file. */
const tableIn = (text, heading) =>
  text
    .split(heading)[1]
    .split("***")[0]
    .split("\n")
    .filter((line) => /^[\d\s]*\d\s*$/.test(line))
    .map((line) => line.trim().split(/\s+/).map(Number));

const byResource = (amounts) => Object.fromEntries(amounts.map((amount, at) => [`r${at}`, amount]));

export function constrainedProjects(data) {
  const source =
    "PSPLIB's j30/*.sm from www.om-db.wi.tum.de/psplib, and j30-optimal.csv, whose rows after the heading have a file's name first and its optimum last";
  const folder = locate(data, "psplib", source);
  if (!folder) return { recorded: false, projects: generate(100, 30, byResource([12, 13, 9, 12])) };
  const rows = read(folder, "j30-optimal.csv").trim().split("\n").slice(1);
  const projects = rows.map((row) => {
    const cells = row.split(",");
    const text = read(folder, "j30", cells[0]);
    const links = tableIn(text, "PRECEDENCE RELATIONS:");
    const tasks = tableIn(text, "REQUESTS/DURATIONS:").map(([job, , time, ...amounts]) => ({
      name: `j${job}`,
      needs: links.filter((link) => link.slice(3).includes(job)).map(([earlier]) => `j${earlier}`),
      time,
      uses: byResource(amounts),
    }));
    const resources = byResource(tableIn(text, "RESOURCEAVAILABILITIES:")[0]);
    return { tasks, resources, optimum: Number(cells.at(-1)) };
  });
  return { recorded: true, projects };
}
