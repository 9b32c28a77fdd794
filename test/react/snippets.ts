import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { compile } from "svelte/compiler";
import { compileScript, parse } from "vue/compiler-sfc";
import { NO_PROFILER } from "../support/bundle-script.js";

export const FOLDER = ".cache/front-end-docs";

/** The pages' code blocks, but for the programs that `test/docs` runs. Each names its file in a `title`. */
export const snippets = ["docs/react.md", "docs/frameworks.md", "docs/store.md"].flatMap((page) =>
  [...readFileSync(page, "utf8").matchAll(/^```(.*)\n([\s\S]*?)^```/gm)]
    .filter(([block]) => !block.startsWith("```ts\nimport "))
    .map(([, info, code]) => ({ file: /title="(.+)"/.exec(info)?.[1], code })),
);

/** Writes the snippets as files, and the scripts of the components beside them, for `tsc`. */
export function writeSnippets() {
  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(FOLDER, { recursive: true });
  const write = (file, text) => writeFileSync(join(FOLDER, file), text);
  for (const { file, code } of snippets) {
    write(file, code);
    const script = /<script[^>]* lang="ts">([\s\S]*?)<\/script>/.exec(code)?.[1];
    if (script) write(`${file}-script.ts`, script);
  }
  write("macros.d.ts", "declare function defineProps<T>(): T; declare function $props<T>(): T;");
  const compilerOptions = { module: "preserve", noUnusedLocals: false };
  const config = { extends: "../../tsconfig.json", compilerOptions, include: ["*"] };
  write("tsconfig.json", JSON.stringify(config));
}

const components = (generate) => ({
  name: "components",
  setup({ onLoad }) {
    onLoad({ filter: /\.vue$/ }, ({ path }) => {
      const { descriptor, errors } = parse(readFileSync(path, "utf8"), { filename: path });
      const { content } = compileScript(descriptor, { id: path, inlineTemplate: true });
      return { contents: content, loader: "ts", errors: errors.map(toMessage) };
    });
    onLoad({ filter: /\.svelte$/ }, ({ path }) => {
      const { js, warnings } = compile(readFileSync(path, "utf8"), { filename: path, generate });
      return { contents: js.code, errors: warnings.map(toMessage) };
    });
  },
});

const toMessage = ({ message }) => ({ text: message });

/** Bundles a script that imports snippets, for a browser or for Node. */
export async function bundle(contents, { alias = {}, platform = "browser" } = {}) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: FOLDER, loader: "tsx" },
    alias,
    platform,
    bundle: true,
    write: false,
    jsx: "automatic",
    // The snippets are an application, to which this package's `sideEffects: false` does not apply.
    ignoreAnnotations: true,
    banner: NO_PROFILER,
    conditions: ["development", "module"],
    plugins: [components(platform === "node" ? "server" : "client")],
    define: {
      "process.env.NODE_ENV": '"development"',
      __VUE_OPTIONS_API__: "false",
      __VUE_PROD_DEVTOOLS__: "false",
      __VUE_PROD_HYDRATION_MISMATCH_DETAILS__: "false",
    },
  });
  return outputFiles[0].text;
}
