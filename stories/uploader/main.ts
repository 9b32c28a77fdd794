// The example behind `npm start`. Read plan.ts first: the rest is files, HTTP and a terminal.
import { chooseFolder } from "./choose-folder.js";
import { FileError } from "./files/file-error.js";
import { watchInterruption } from "./interruption.js";
import { uploadFolder } from "./upload-folder.js";

const USAGE = `Usage: npm start [-- FOLDER]

Uploads the files in FOLDER, by default this project's, to a server of its own on loopback.`;

async function main(args: readonly string[], signal: AbortSignal): Promise<number> {
  const [folder] = args;
  if (folder === "--help" || folder === "-h") {
    console.log(USAGE);
    return 0;
  }
  if (args.length > 1 || folder === "") {
    console.error(USAGE);
    return 2;
  }
  try {
    return (await uploadFolder(chooseFolder(folder), signal)) ? 0 : 1;
  } catch (error) {
    if (signal.aborted) console.error("Cancelled.");
    else if (error instanceof FileError) console.error(`Cannot upload ${error.message}.`);
    else console.error(`The upload failed: ${error instanceof Error ? error.message : error}`);
    return 1;
  }
}

const exitCode = await main(process.argv.slice(2), watchInterruption());
// An interruption has set its own.
process.exitCode ??= exitCode;
