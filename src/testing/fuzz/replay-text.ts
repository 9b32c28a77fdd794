import { Fields, joinSome } from "../../internal.js";
import { ReplayError } from "../replay/replay-error.js";
import { performRun, type RunResult, type Search } from "./controlled-run.js";
import { type Alternatives, type Choice, canFail, keyOfChoice } from "./point.js";
import { shortHash } from "./random.js";
import { describeChoice, toStep } from "./step-log.js";

// The text is "1", then "c" if crashes were on, ".", five characters for each step, ".", and five for
// each method that was known to return a promise. The five are a hash of the step's or method's name.

const FORMAT = /^1(c?)\.((?:[0-9a-z]{5})*)\.((?:[0-9a-z]{5})*)$/;

const codesIn = (text = ""): string[] => text.match(/.{5}/g) ?? [];

export function replayTextOf({ crashes }: Search, { entries, returnPromises }: RunResult): string {
  const steps = entries.map(({ choice }) => shortHash(keyOfChoice(choice)));
  return [crashes ? "1c" : "1", steps.join(""), [...returnPromises].join("")].join(".");
}

function choicesIn({ points, hasTimer, canCancel, canCrash }: Alternatives): Choice[] {
  const choices: Choice[] = points.map((point) => ({ kind: "release", point }));
  for (const point of points.filter(canFail)) choices.push({ kind: "fail", point });
  if (hasTimer) choices.push({ kind: "time" });
  if (canCancel) choices.push({ kind: "cancel" });
  if (canCrash) choices.push({ kind: "crash" });
  return choices;
}

/** Runs just the order that a text holds. Throws a `ReplayError` if the code no longer has it. */
export async function performReplay(search: Search, text: string): Promise<RunResult> {
  const [, crashes, steps, methods] =
    FORMAT.exec(text.trim()) ??
    new Fields("fuzzPlan").refuse("replay", "must be the whole `replay` of a `FuzzError`.");
  const codes = codesIn(steps);
  const returnPromises = new Set(codesIn(methods));
  let taken = 0;
  let possible: string[] = [];
  const result = await performRun(
    { ...search, crashes: crashes === "c", known: { ...search.known, returnPromises } },
    (alternatives) => {
      const choices = choicesIn(alternatives);
      const choice = choices.find((it) => shortHash(keyOfChoice(it)) === codes[taken]);
      if (choice) taken++;
      else possible = choices.filter(({ kind }) => /release|time/.test(kind)).map(describeChoice);
      return choice;
    },
  );
  if (!result.isAbandoned && taken === codes.length) return result;
  const instead = result.isAbandoned
    ? `What can come next is: ${joinSome(possible, "; ")}`
    : "The run has no more steps";
  const problem = `the replay, of ${codes.length} steps, no longer fits the code. ${instead}. Search again without \`replay\``;
  throw new ReplayError(result.entries.map(toStep), taken, problem);
}
