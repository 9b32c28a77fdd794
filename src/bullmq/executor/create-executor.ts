import { AsyncResource } from "node:async_hooks";
import { type Executor, PlanError, type Work } from "../../index.js";
import { isFinalState, ledgerOf, quote, taskNamed } from "../../internal.js";
import { chooseTasks } from "./choose-tasks.js";
import { type ExecutorOptions, parseExecutorOptions } from "./executor-options.js";
import { QueueClient } from "./queue-client.js";
import { RemoteRun } from "./remote-run.js";

/** Sends the bodies of runs to workers. Give it to `plan.start` or `plan.run` as `executor`. */
export interface QueueExecutor extends Executor {
  /**
   * Deletes its runs from Redis and disconnects. Remote tasks that are unfinished are aborted, and
   * fail with `closed`.
   */
  close(): Promise<void>;
}

/** Makes an executor. It connects to Redis when its first run starts, and until it is closed. */
export function createExecutor(options: ExecutorOptions): QueueExecutor {
  const settings = parseExecutorOptions(options);
  const { runId } = settings;
  /** The runs that may still have something in Redis. */
  const remotes = new Set<RemoteRun>();
  let named: { isOver(): boolean; remote: RemoteRun } | undefined;
  let queueClient: QueueClient | undefined;
  // The connections outlive the run that opens them, and must not keep or lend its context.
  const connect = AsyncResource.bind(() => new QueueClient(settings));
  let closed: Promise<void> | undefined;

  async function close(): Promise<void> {
    const error = new PlanError("closed", "The executor was closed before the task had ended.");
    for (const remote of remotes) remote.failAll(error);
    await queueClient?.close(Promise.all([...remotes].map((remote) => remote.end())));
  }

  return {
    join(run) {
      if (closed) throw new PlanError("closed", "The executor is closed, and takes no more runs.");
      if (runId !== undefined && named && !named.isOver()) {
        const problem = `serves one run at a time, and that of ${quote(runId)} has not ended`;
        throw new PlanError("invalid-plan", `An executor with a \`runId\` ${problem}.`);
      }
      const isRemote = chooseTasks(ledgerOf(run).constants, settings.tasks);
      queueClient ??= connect();
      const remote = new RemoteRun(queueClient, run, named?.remote.end());
      const isOver = (): boolean => isFinalState(run.status);
      if (runId !== undefined) named = { isOver, remote };
      remotes.add(remote);
      void run.done.then(() => remote.end()).then(() => remotes.delete(remote));
      const execute = (work: Work): boolean => {
        // An undo runs where its task's body does.
        const task = taskNamed(ledgerOf(run), (work.undo ?? work.context).name);
        if (typeof task?.links.spec.run !== "function") return false;
        if (!isRemote(task.name, task.origin !== undefined)) return false;
        remote.take(work, task.links.spec);
        return true;
      };
      return Object.assign(execute, { takesUndos: true });
    },
    close(): Promise<void> {
      closed ??= close();
      return closed;
    },
  };
}
