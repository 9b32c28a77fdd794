import { build } from "esbuild";
import { createApi } from "../../stories/server/api.js";
import { serve } from "../support/browser.js";

const HEAD = '<!doctype html><html lang="en"><meta charset="utf-8"><link rel="icon" href="data:,">';
const BODY =
  '<link rel="stylesheet" href="/main.css"><main id="root" class="page"></main><script src="/main.js"></script>';

/** Serves one story on its own, in StrictMode and with its API. `/elsewhere` is a page without it. */
export async function serveApplication(story, alias) {
  const contents = `import { StrictMode } from "react";
    import { createRoot } from "react-dom/client";
    import "./parts/page.css";
    import story from "./${story}.stories.tsx";
    createRoot(root).render(<StrictMode><story.component /></StrictMode>);`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: "stories", loader: "tsx" },
    outfile: "main.js",
    alias,
    bundle: true,
    write: false,
    jsx: "automatic",
    ignoreAnnotations: true,
    // With `timeStamp`, React's development build copies the props of each render for the profiler.
    banner: { js: "console.timeStamp = undefined;" },
    define: { "process.env.NODE_ENV": '"development"' },
  });
  const fileOf = (extension) => outputFiles.find(({ path }) => path.endsWith(extension)).text;
  const files = {
    "/": ["text/html", HEAD + BODY],
    "/main.js": ["text/javascript", fileOf(".js")],
    "/main.css": ["text/css", fileOf(".css")],
  };
  const api = createApi();
  return serve((request, response) =>
    api(request, response, () => {
      const [type, body] = files[request.url] ?? ["text/html", HEAD];
      response.writeHead(200, { "content-type": type }).end(body);
    }),
  );
}
