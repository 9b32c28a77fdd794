import { build } from "esbuild";
import { beforeAll } from "vitest";
import { createApi } from "../../stories/server/api.js";
import { describeInBrowser, serve } from "../support/browser.js";
import { NO_PROFILER } from "../support/bundle-script.js";
import { useScreen } from "./screen.js";

const HEAD = '<!doctype html><html lang="en"><meta charset="utf-8"><link rel="icon" href="data:,">';
const BODY =
  '<link rel="stylesheet" href="/main.css"><main id="root" class="page"></main><script src="/main.js"></script>';

/** Serves one story on its own, in StrictMode and with its API. `/elsewhere` is a page without it. */
async function serveApplication(story, alias) {
  const contents = `import { StrictMode } from "react";
    import { createRoot } from "react-dom/client";
    import "./parts/page.css";
    import story from "./${story}.stories.tsx";
    window.mount = () => {
      const app = createRoot(root);
      app.render(<StrictMode><story.component /></StrictMode>);
      window.unmount = () => app.unmount();
    };
    mount();`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: "stories", loader: "tsx" },
    outfile: "main.js",
    alias,
    bundle: true,
    write: false,
    jsx: "automatic",
    ignoreAnnotations: true,
    banner: NO_PROFILER,
    define: { "process.env.NODE_ENV": '"development"' },
  });
  const fileOf = (extension) => outputFiles.find(({ path }) => path.endsWith(extension)).text;
  const files = {
    "/": ["text/html", HEAD + BODY],
    "/main.js": ["text/javascript", fileOf(".js")],
    "/main.css": ["text/css", fileOf(".css")],
  };
  // A test holds the requests that it needs to be slow.
  const api = createApi(async () => {});
  return serve((request, response) =>
    api(request, response, () => {
      const [type, body] = files[request.url] ?? ["text/html", HEAD];
      response.writeHead(200, { "content-type": type }).end(body);
    }),
  );
}

/**
 * Runs a story's script on the React that `alias` selects. The function that it gives tells the
 * story's address.
 */
export function describeApplication(story, alias, script, tabOptions?) {
  let server;
  beforeAll(async () => {
    server = await serveApplication(story, alias);
    return server.close;
  });
  describeInBrowser(story, ({ openForSuite, problems }) => {
    const show = useScreen(openForSuite, tabOptions);
    script(() => show(server.url), problems);
  });
  return () => server.url;
}
