import { type LocalServer, listen } from "../parts/listen.js";
import { routes } from "./routes.js";
import { startWorker, type WorkerOptions } from "./worker.js";

export interface ReplicaOptions extends WorkerOptions {
  /** The bundle of the page. */
  script: string;
}

/** Serves HTTP and takes commands, until `close` stops it gracefully. The process must then exit. */
export async function startReplica(options: ReplicaOptions): Promise<LocalServer> {
  const service = startWorker(options);
  const server = await listen(routes(service, options.script));
  return {
    url: server.url,
    async close() {
      await Promise.all([server.close(), service.stop()]);
    },
  };
}
