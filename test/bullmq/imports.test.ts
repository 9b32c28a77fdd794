import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";

const FOLDER = "src/bullmq";

test("only internals.ts reaches past the indexes of the core and the codec", () => {
  const files = readdirSync(FOLDER, { recursive: true })
    .filter((file) => file.endsWith(".ts") && file !== "internals.ts")
    .map((file) => join(FOLDER, file));
  const imports = files.flatMap((file) =>
    [...readFileSync(file, "utf8").matchAll(/from "(\.[^"]*)"/g)].map(([, path]) =>
      join(dirname(file), path),
    ),
  );
  const outside = new Set(imports.filter((path) => !path.startsWith(join(FOLDER, "/"))));
  expect([...outside].sort()).toEqual([join("src/index.js"), join("src/persist/index.js")]);
});
