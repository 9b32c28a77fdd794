import type { Report, Run } from "planchart";
import { type OpenedRun, openRun } from "planchart/persist";
import {
  type Deploy,
  FIRST_INPUT,
  type Input,
  MAX_RESTARTS,
  type Restart,
} from "../scenario/scenario.js";
import { buildPlan, CHECK } from "./build-plan.js";
import { createPools, Process } from "./process.js";
import { Disk } from "./store.js";
import type { World } from "./world.js";

/** Launches the scenario's run, and launches it again after each crash and each release. */
export class Supervisor {
  readonly disk: Disk;
  process: Process;
  /** Absent while no process has the run. */
  run: Run | undefined;
  /** Set once the run's `done` has resolved in the latest process. */
  report: Report | undefined;
  /** When the run ended in the latest process. */
  endedAt = Infinity;
  /** The tasks whose undo a deploy has removed at some time. */
  readonly droppedUndos = new Set<string>();
  #processes: Process[] = [];
  #deploys: Deploy[] = [];
  #check: "unused" | "deployed" | "started" = "unused";

  constructor(
    private readonly world: World,
    /** The input that the user wants, which is given again to a run that has lost it. */
    public input: Input = FIRST_INPUT,
  ) {
    this.disk = new Disk(world);
  }

  async launch(options: { retryUndos?: boolean } = {}): Promise<void> {
    const { world } = this;
    const pools = this.process?.state === "released" ? this.process.pools : createPools();
    const process = new Process(world, pools, this.#deploys, () => this.restart({ do: "crash" }));
    this.#processes.push(process);
    this.process = process;
    this.report = undefined;
    try {
      const run = world.scenario.store ? await this.#open(options) : this.#start();
      process.runs.push(run);
      if (process.hasCrashed) return void run.actor.stop();
      this.run = run;
      void run.done.then((report) => {
        if (this.run !== run) return;
        this.report = report;
        this.endedAt = world.clock.now();
        world.log(`the run ends ${report.status}`);
      });
      const isStale = JSON.stringify(run.input) !== JSON.stringify(this.input);
      if (isStale && /running|paused/.test(run.status)) run.update(this.input);
    } catch (error) {
      const isRolledBack = this.#check === "deployed" && !process.hasDeploy("addCheck");
      world.find(isRolledBack ? "cannot-open/rolled-back" : "cannot-open", String(error));
    }
  }

  restart({ do: how, down, leaves, deploy }: Restart): void {
    const { world, process } = this;
    const run = this.run as OpenedRun | undefined;
    const check = run?.report().tasks[CHECK.name];
    if (check && (check.attempts > 0 || check.state === "done")) this.#check = "started";
    if (deploy) this.#deploy(deploy);
    this.run = this.report = undefined;
    world.restarts.push(world.clock.now());
    let closed: Promise<unknown> = Promise.resolve();
    if (how === "release") {
      process.state = "released";
      // A release in an outage of the store rejects, and frees the key all the same.
      closed = run.release().catch(() => {});
    } else {
      for (const it of this.#processes.splice(0)) it.crash();
      this.disk.crash(leaves);
    }
    void closed
      .then(() => world.clock.sleep(down ?? 0))
      .then(() => {
        world.log("the run is opened again");
        return this.launch();
      });
  }

  stop(): void {
    for (const it of this.#processes.splice(0)) it.crash();
  }

  #deploy(deploy: Deploy): void {
    if (deploy.change === "addCheck") {
      const isDeclared = this.world.scenario.plan.tasks.some(({ name }) => name === deploy.task);
      if (this.#check !== "unused" || !isDeclared) return;
      this.#check = "deployed";
    }
    if (deploy.change === "dropUndo") this.droppedUndos.add(deploy.task);
    this.#deploys = deploy.change === "rollBack" ? [] : [...this.#deploys, deploy];
  }

  #start(): Run {
    const { scenario } = this.world;
    const options = { input: this.input, live: scenario.live, clock: this.process.clock };
    return buildPlan(this.process, scenario.plan).start(options);
  }

  async #open(options: { retryUndos?: boolean }): Promise<Run> {
    const { process, world } = this;
    const { plan, live } = world.scenario;
    const hasKiller = plan.tasks.some(({ killsProcess }) => killsProcess);
    const hasCheckStarted = this.#check === "started" || world.bodiesOf(CHECK).length > 0;
    const dropsCheck = hasCheckStarted && !process.hasDeploy("addCheck");
    const open = (more: object) =>
      openRun(buildPlan(process, plan), {
        ...{ store: this.disk.storeFor(process), key: "run", clock: process.clock, live },
        onError: (error) => process.hasCrashed || world.log(`onError: ${error}`),
        ...(dropsCheck && { renamed: { [CHECK.name]: null } }),
        ...options,
        ...(hasKiller && { maxRestarts: MAX_RESTARTS }),
        ...more,
      });
    if (world.restarts.length === 0) return open({ input: this.input });
    return open({ create: false }).catch((error) =>
      error.code === "no-value" ? open({ input: this.input }) : Promise.reject(error),
    );
  }
}
