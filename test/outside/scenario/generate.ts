import { PlanGenerator } from "./generate-plan.js";
import { chooseMix, type Mix } from "./mix.js";
import { Random } from "./random.js";
import {
  type Action,
  type Command,
  type Deploy,
  isRefreshable,
  isRestart,
  type Scenario,
} from "./scenario.js";
import { indexTasks, isNested } from "./task-index.js";

const WAITS = [0, 1, 2, 3, 5, 5, 8, 10, 10, 15, 20, 30, 60, 200];

/** Ways to make a command that suits the scenario. One that is listed twice comes twice as often. */
function actionsFor(scenario: Scenario, random: Random, mix: Mix, plans: PlanGenerator) {
  const all = [...indexTasks(scenario).values()];
  const task = () => random.pick(all.filter((it) => !isNested(it))).name;
  const declared = () => random.pick(scenario.plan.tasks).name;
  const deploy = (): Deploy => {
    const change = random.pick(["dropUndo", "dropUndo", "addCheck", "addCheck", "rollBack"]);
    if (change === "dropUndo") return { change, task: random.pick(all).name };
    return { change, task: random.pick(scenario.plan.tasks).needs?.[0] ?? declared() };
  };
  const restart = (): Action => ({
    ...(random.chance(0.5)
      ? { do: "crash", leaves: random.maybe(0.5, ["half", "all"]) }
      : { do: "release" }),
    down: random.maybe(0.3, [5, 50]),
    deploy: !mix.isCalm && random.chance(0.35) ? deploy() : undefined,
  });
  const update = (): Action => ({
    do: "update",
    field: random.pick(["a", "a", "a", "b", "b", "c"]),
    value: random.between(0, 2),
  });
  const renews = () => (mix.isCalm || mix.isStored ? undefined : random.flag(0.4));
  const rerun = (): Action => ({ do: "rerun", task: task(), renews: renews() });
  const refresh = (): Action => {
    const readers = all.filter((it) => !isNested(it) && isRefreshable(it));
    const isRefused = readers.length === 0 || random.chance(0.1);
    return {
      do: "refresh",
      task: isRefused ? task() : random.pick(readers).name,
      renews: renews(),
    };
  };
  const retry = (): Action => ({ do: "retry", task: task() });
  const remove = (): Action => ({
    do: "remove",
    task: all.find((it) => it.adds)?.adds.name ?? task(),
  });
  const rival = (): Action => ({
    do: "rival",
    uses: random.pick(["db", "host", "host"]),
    value: random.between(0, 1),
    ms: random.pick([10, 40, 300]),
  });
  const actions: (() => Action)[] = [
    () => ({ do: random.pick(["pauseTask", "pauseTask", "resumeTask"]), task: task() }),
    () => (random.chance(0.4) ? { do: random.pick(["pause", "resume"]) } : rerun()),
  ];
  if (mix.limits > 0.3) actions.push(rival);
  if (scenario.live) actions.push(update, update, update, rerun, refresh);
  if (mix.isStored) {
    actions.push(restart, restart, restart, () =>
      random.chance(0.6) ? { do: "storeOutage", ms: random.pick([5, 30, 100]) } : restart(),
    );
  }
  if (mix.favours)
    actions.push(...Array(12).fill({ crash: restart, rerun, update, refresh }[mix.favours]));
  if (mix.isCalm) return actions;
  if (mix.approvals > 0) actions.push(() => ({ do: "approve" }));
  const add = (): Action => ({ do: "add", added: { ...plans.work("a"), needs: [declared()] } });
  return [
    ...actions,
    (): Action => (random.chance(0.7) ? retry() : remove()),
    (): Action => ({ do: "cancel" }),
    (): Action =>
      scenario.live && random.chance(0.5) ? add() : { do: "cancelTask", task: task() },
  ];
}

/** A stop or a rollback often comes before the run has got over what came before it. */
function sequelOf(action: Action, random: Random): Command[] {
  if (isRestart(action) && action.deploy?.change === "addCheck" && random.chance(0.4)) {
    return [{ wait: 5, do: "release", deploy: { ...action.deploy, change: "rollBack" } }];
  }
  if (isRestart(action)) {
    return random.chance(0.35)
      ? [{ wait: (action.down ?? 0) + random.pick([0, 3, 8]), do: "cancel" }]
      : [];
  }
  if (action.do === "cancelTask" && random.chance(0.4)) {
    return [{ wait: random.maybe(0.8, WAITS), do: "retry", task: action.task }];
  }
  if (action.do === "add" && random.chance(0.4)) {
    return [{ wait: random.pick([10, 60, 200]), do: "remove", task: action.added.name }];
  }
  const isRerun = ["update", "rerun", "refresh", "retry"].includes(action.do);
  return isRerun && random.chance(0.25) ? [{ wait: random.maybe(0.5, [0, 3]), do: "cancel" }] : [];
}

export function generate(seed: number): Scenario {
  const random = new Random(seed);
  const mix = chooseMix(random);
  const plans = new PlanGenerator(random, mix);
  const live = mix.isLive || undefined;
  const scenario: Scenario = {
    plan: plans.plan(),
    commands: [],
    live,
    grace: random.maybe(0.4, [5, 20]),
    contestsUndos: random.flag(0.5),
    buffer: random.maybe(0.6, [2, 4]),
    store: mix.isStored ? { ms: random.maybe(0.5, [1, 3]) } : undefined,
    ending: random.maybe(
      0.65,
      live ? ["cancel", "cancel", "cancel", "rerunFailed", "retryFailed"] : ["cancel"],
    ),
  };
  const actions = actionsFor(scenario, random, mix, plans);
  for (
    let left = random.between(1, mix.favours && mix.favours !== "refresh" ? 3 : 5);
    left > 0;
    left--
  ) {
    const action = random.pick(actions)();
    scenario.commands.push({ wait: random.maybe(0.85, WAITS), ...action });
    if (!mix.isCalm) scenario.commands.push(...sequelOf(action, random));
  }
  return JSON.parse(JSON.stringify(scenario));
}
