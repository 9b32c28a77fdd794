import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { CompilerState, Extractor, ExtractorConfig } from "@microsoft/api-extractor";
import { manifest } from "./pack.js";

/**
 * The declarations that each entry point of a built package reaches, by a file name. Those of the
 * core stand only in its own report. The package must not be inside a `node_modules`.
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
    const report = readFileSync(join(folder, `${name}.api.md`), "utf8");
    const blocks = report
      .split("```")[1]
      .replace(/^(ts| *\/\/.*)\n/gm, "")
      .split(/\n\n(?=\S)/)
      .map((block) => block.trim());
    const own = blocks.filter((block) => block && !inCore.has(block));
    if (at === 0)
      for (const block of blocks) inCore.add(block.replace(/^export |\nexport \{.*/g, ""));
    return [name, `${own.join("\n\n")}\n`];
  });
}
