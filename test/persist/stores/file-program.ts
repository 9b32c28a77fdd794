// Stores a run in the folder of its first argument, and prints what a second owner finds. With "alpine"
// as its second argument, it takes the machine for Alpine.
import fs from "node:fs";
import { createPlan } from "planchart";
import { openRun } from "planchart/persist";
import { fileStore } from "planchart/persist/node";

const [folder, host] = process.argv.slice(2);
const { existsSync } = fs;
if (host === "alpine") fs.existsSync = (path) => path === "/etc/alpine-release" || existsSync(path);

async function main() {
  const store = fileStore(folder);
  const plan = createPlan().task("a", async () => `${await store.open("k", { wait: false })}`);
  const { status, results } = await (await openRun(plan, { store, key: "k" })).done;
  return `${status}, and a second owner got ${results.a}`;
}

main().then(console.log, (error) => console.log(error.message));
