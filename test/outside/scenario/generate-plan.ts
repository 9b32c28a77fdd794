import type { Mix } from "./mix.js";
import type { Random } from "./random.js";
import type { PlanData, Stage, TaskData } from "./scenario.js";

export class PlanGenerator {
  #count = 0;

  constructor(
    private readonly random: Random,
    private readonly mix: Mix,
  ) {}

  plan(depth = 0): PlanData {
    const { random, mix } = this;
    const hasStream = random.chance(depth === 0 ? mix.streams : mix.streams / 4);
    const tasks: TaskData[] = [];
    const count = hasStream
      ? Number(random.chance(0.3))
      : random.between(
          mix.hasChains && depth < 2 ? 2 : 1,
          depth === 0 && mix.nesting < 0.5 ? 4 : 3,
        );
    const chaining = mix.hasChains ? 0.85 : 0.55;
    while (tasks.length < count) {
      const isPlan = depth < 2 && random.chance(mix.nesting / (depth + 1));
      const task = isPlan ? this.#nested(depth) : this.#declared(depth);
      const earlier = tasks.map(({ name }) => name);
      const needs = earlier.filter((_, at) =>
        random.chance(at === tasks.length - 1 ? chaining : 0.2),
      );
      const after = earlier.filter((name) => !needs.includes(name) && random.chance(0.1));
      tasks.push({ ...task, ...(needs[0] && { needs }), ...(after[0] && { after }) });
    }
    return {
      tasks: hasStream ? [...tasks, ...this.#stream()] : tasks,
      concurrency: random.maybe(mix.limits, [1, 1, 2]),
      onFailure: random.maybe(0.25, ["finish", "continue"]),
      keep: mix.isCalm || depth > 0 ? undefined : random.maybe(0.15, [0, 1]),
    };
  }

  /** A task whose body is a function, and that adds no other. */
  work(prefix: string): TaskData {
    const { random, mix } = this;
    const failures = random.maybe(mix.hasChains ? 0.06 : 0.2, mix.isCalm ? [1, 2] : [1, 1, 2, 99]);
    const undo = random.chance(mix.hasChains ? 0.9 : 0.7) && {
      ms: random.maybe(0.7, [2, 5, 10, 80]),
      failures: mix.isCalm ? undefined : random.maybe(0.1, [1, 99]),
    };
    return {
      name: this.#name(prefix),
      ms: random.maybe(0.85, mix.hasChains ? [2, 5, 10] : [1, 5, 10, 10, 20, 40, 90]),
      reads: random.maybe(0.45, ["a", "b"]),
      uses: random.maybe(mix.limits, ["db", "db", "host", "host", "disk", "lane"]),
      undo: undo || undefined,
      failures,
      retry: mix.isCalm ? failures : random.maybe(failures ? 0.6 : 0.15, [1, 2]),
      backoff: random.maybe(0.15, [5, 20]),
      ignoresSignal: random.flag(0.15),
      ...(!mix.isCalm && {
        ...this.#bounds(),
        losesReply: failures && undo ? random.flag(0.3) : undefined,
      }),
    };
  }

  #name(prefix: string): string {
    return `${prefix}${++this.#count}`;
  }

  #bounds() {
    const { random } = this;
    return {
      timeout: random.maybe(0.08, [8, 15, 30]),
      deadline: random.maybe(0.06, [15, 40, 100]),
      optional: random.flag(0.08),
    };
  }

  #declared(depth: number): TaskData {
    const { random, mix } = this;
    const task = this.work("t");
    if (random.chance(mix.adds)) {
      task.adds = this.work("a");
      task.awaitsAdded = random.flag(0.7);
      if (mix.isCalm && task.awaitsAdded) task.uses = undefined;
    }
    if (mix.isCalm || depth > 0) return task;
    if (random.chance(mix.approvals)) {
      task.awaitsApproval = true;
      task.uses = random.maybe(0.7, ["db"]);
    }
    // A crash does not count against a call that the store knows as waiting for a read.
    const mayKill = mix.isStored && !task.awaitsApproval && !task.awaitsAdded;
    return { ...task, killsProcess: mayKill ? random.flag(0.03) : undefined };
  }

  #nested(depth: number): TaskData {
    const { random, mix } = this;
    const task = { name: this.#name("n"), plan: this.plan(depth + 1) };
    if (mix.isCalm) return task;
    const [retry, uses] = [random.maybe(0.2, [1]), random.maybe(0.06, ["db", "disk"])];
    return { ...task, ...this.#bounds(), retry, uses };
  }

  #stream(): TaskData[] {
    const { random } = this;
    const first = this.#name("rows");
    const source = () =>
      this.#stage({ to: first, rows: random.between(2, 7), keepsList: random.flag(0.2) });
    const stages = random.chance(0.4) ? [source(), source()] : [source()];
    const from = random.chance(0.55) ? this.#name("rows") : first;
    if (from !== first) stages.push(this.#stage({ from: first, to: from }));
    do {
      const end = random.pick([{}, { batch: random.between(2, 4) }, { collects: true }]);
      stages.push(this.#stage({ from, ...end }));
    } while (stages.length < 5 && random.chance(0.2));
    return stages;
  }

  #stage(stage: Stage): TaskData {
    const { random, mix } = this;
    const failures = random.maybe(0.3, [1, 1, 2]);
    return {
      name: this.#name("s"),
      // Rows queue up before a last stage that is slow.
      ms: random.maybe(0.8, stage.to ? [1, 1, 3, 8] : [2, 5, 10]),
      failures,
      retry: mix.isCalm || random.chance(0.6) ? failures : undefined,
      stage: {
        ...stage,
        checkpoints: random.flag(stage.rows ? 0.65 : 0.4),
        failsAfter: failures && random.between(0, 3),
      },
    };
  }
}
