// A program that goes on from the save in a folder. It logs each body that it calls, and the task
// named by its second argument never ends.
import { appendFileSync, existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createPlan } from "planchart";
import { autosave, parse } from "planchart/persist";

const [folder, stuck] = process.argv.slice(2);
const file = join(folder, "save");

const files = {
  setItem(path, text) {
    writeFileSync(`${path}.new`, text);
    renameSync(`${path}.new`, path);
    const done = parse(text).tasks.filter(({ state }) => state === "done");
    process.send?.(done.map(({ name }) => name));
  },
};

const logged = (work) => async (context) => {
  appendFileSync(join(folder, "calls"), `${context.name}\n`);
  if (context.name === stuck) await new Promise(() => setInterval(() => {}, 1000));
  return work(context);
};

async function sumSquares({ add, results }) {
  const squareOf = (number) => logged(() => number * number);
  const parts = [...results.list].map((number) => add(`square ${number}`, squareOf(number)));
  const squares = await Promise.all(parts.map((part) => part.result()));
  return squares.reduce((sum, square) => sum + square);
}

const tasks = {
  list: logged(() => new Set([1n, 2n, 3n, 4n])),
  sum: { needs: "list", run: logged(sumSquares) },
};
const restore = existsSync(file) ? parse(readFileSync(file, "utf8")) : undefined;
const run = createPlan({ concurrency: 1, tasks }).start({ restore });
autosave(run, files, file);
const { status, results } = await run.done;
console.log(status, String(results.sum));
