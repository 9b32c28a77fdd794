import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { CompilerState, Extractor, ExtractorConfig } from "@microsoft/api-extractor";
import { manifest } from "./pack.js";

const DECLARED =
  /^(?:import (?:type )?(?:\{ (?:\w+ as )?|\* as )?|(?:abstract )?(?:class|const|enum|function|interface|let|namespace|type) )(\w+)/;

const isExported = (block) => /^export /m.test(block);
const wordsOf = (block) => block.replace(/\/\*[\s\S]*?\*\/|"[^"\n]*"/g, "").match(/\w+/g);

/** Drops the declarations and imports that no export mentions, directly or through others. */
function keepReachable(blocks) {
  const reached = new Set(blocks.filter(isExported));
  for (const block of reached) {
    const words = new Set(wordsOf(block));
    for (const other of blocks) if (words.has(DECLARED.exec(other)?.[1])) reached.add(other);
  }
  return blocks.filter((block) => reached.has(block));
}

/**
 * The declarations that each entry point of a built package reaches, by a file name. Those of the
 * core stand only in its own report. What is tagged `@internal` is left out, with all that only it
 * reaches. The package must not be inside a `node_modules`.
 */
export function reportApi(built, folder) {
  mkdirSync(folder, { recursive: true });
  const entries = Object.entries(manifest.exports)
    .filter(([, it]) => it.import)
    .map(([path, it]) => ({
      name: path === "." ? "planchart" : path.slice(2).replace("/", "-"),
      types: join(built, it.import.types),
    }));
  const files = entries.map(({ types }) => types);
  const compilerOptions = { module: "nodenext", strict: true, skipLibCheck: true, types: [] };
  const configs = entries.map(({ name, types }) =>
    ExtractorConfig.prepare({
      configObjectFullPath: undefined,
      packageJsonFullPath: join(built, "package.json"),
      configObject: {
        projectFolder: built,
        mainEntryPointFilePath: types,
        newlineKind: "lf",
        compiler: { overrideTsconfig: { compilerOptions, files } },
        apiReport: {
          enabled: true,
          reportFileName: name,
          reportFolder: folder,
          reportTempFolder: join(folder, "temp"),
          reportVariants: ["public"],
          includeForgottenExports: true,
        },
      },
    }),
  );
  const compilerState = CompilerState.create(configs[0], { additionalEntryPoints: files });
  const messageCallback = (message) => Object.assign(message, { handled: true });
  const inCore = new Set();
  return entries.map(({ name }, at) => {
    Extractor.invoke(configs[at], { compilerState, localBuild: true, messageCallback });
    const report = readFileSync(join(folder, `${name}.public.api.md`), "utf8");
    const blocks = keepReachable(
      report
        .split("```")[1]
        .replace(/^(ts| *\/\/.*)\n/gm, "")
        .split(/\n\n(?=\S)|\n(?=import )/)
        .map((block) => block.trim()),
    );
    const own = blocks.filter((block) => block.startsWith("import ") || !inCore.has(block));
    if (at === 0)
      for (const block of blocks) inCore.add(block.replace(/^export |\nexport \{.*/g, ""));
    return [name, `${own.join("\n\n").replace(/\n(?=\nimport )/g, "")}\n`];
  });
}
