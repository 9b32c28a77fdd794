import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";

const FOLDER = "src/bullmq";

test("the workers import only the core's index, its internal module and the codec", () => {
  const files = readdirSync(FOLDER, { recursive: true })
    .filter((file) => file.endsWith(".ts"))
    .map((file) => join(FOLDER, file));
  const imports = files.flatMap((file) =>
    [...readFileSync(file, "utf8").matchAll(/from "(\.[^"]*)"/g)].map(([, path]) =>
      join(dirname(file), path),
    ),
  );
  const outside = new Set(imports.filter((path) => !path.startsWith(join(FOLDER, "/"))));
  expect([...outside].sort()).toEqual([
    join("src/index.js"),
    join("src/internal.js"),
    join("src/persist/codec.js"),
  ]);
});
