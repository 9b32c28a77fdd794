import type { AnyActorRef } from "xstate";
import { roundAmount } from "../../../machines/plan/limits/resources.js";
import { rowAt, rowsAt, taskNamed } from "../../../machines/plan/state/ledger.js";
import type { PoolUse } from "../../../machines/plan/state/links.js";
import { PlanError } from "../../../machines/plan/state/plan-error.js";
import type { TaskRow } from "../../../machines/plan/state/rows.js";
import { isDormant, STATE_OF } from "../../../machines/plan/state/rows.js";
import { joinSome, quote } from "../../../machines/plan/state/wording.js";
import { findStuck } from "../../../machines/plan/waits/find-stuck.js";
import { needsDeadlockCheck } from "../../../machines/plan/waits/record.js";
import { awaitedBy } from "../../../machines/plan/waits/wait-graph.js";
import { parentOf } from "../../../machines/xstate/actor-fields.js";
import { IDLE_MICROTASKS } from "../idle-microtasks.js";
import type { RunPort } from "../task/task-port.js";
import type { Bucket, Holder, PoolRequest } from "./bucket.js";
import { grant } from "./granting.js";

// A holder may itself wait for a pool: it reads a task that does, its nested plan does, or it needs
// a slot or a resource that such a nested plan keeps. What it
// waits for goes ahead of every queue, and fails with `deadlock` if the units can never come free.

/** What the search needs of a run that uses pools. */
export interface PoolUser {
  readonly run: Pick<RunPort, "ledger" | "send" | "isActive" | "taskOf"> & {
    readonly actor: AnyActorRef;
  };
  readonly requests: ReadonlyMap<string, PoolRequest>;
  readonly holders: ReadonlyMap<number, Holder>;
  /** Whether a task whose body is an actor, such as a nested plan, is among its holders. */
  readonly holdsForActors: boolean;
  readonly ancestors: readonly AnyActorRef[];
  amountsOf(uses: readonly PoolUse[], bucketOf: "find"): Map<Bucket, number>;
}

/** A ready task that a holder waits for, and that waits for pools. */
interface Awaited {
  readonly user: PoolUser;
  readonly task: TaskRow;
  readonly amounts: ReadonlyMap<Bucket, number>;
}

/** The runs that have a holder which may be waiting, and the nested runs that wait for a pool. */
const withWaitingHolders = new Set<PoolUser>();
const nestedWaiters = new Set<PoolUser>();
let microtasksLeft = 0;

const mayWait = ({ phase, links }: TaskRow): boolean =>
  phase === "blocked" || phase === "resuming" || typeof links.spec.run !== "function";

const waitingHolders = ({ run, holders }: PoolUser): TaskRow[] =>
  run.isActive ? rowsAt<TaskRow>(run.ledger, [...holders.keys()]).filter(mayWait) : [];

/** Takes in the state of a run after one of its turns. */
export function watchForDeadlocks(user: PoolUser): void {
  const { ledger } = user.run;
  if (
    user.holders.size > 0 &&
    (ledger.blocked > 0 || ledger.limits?.resumeQueue || user.holdsForActors)
  )
    withWaitingHolders.add(user);
  else withWaitingHolders.delete(user);
  if (user.ancestors.length > 0 && user.requests.size > 0) nestedWaiters.add(user);
  else nestedWaiters.delete(user);
  checkSoon();
}

/** Has the search run once all runs are idle. */
export function checkSoon(): void {
  if (withWaitingHolders.size === 0) return;
  const isWaiting = microtasksLeft > 0;
  microtasksLeft = IDLE_MICROTASKS;
  if (!isWaiting) void checkWhenIdle();
}

async function checkWhenIdle(): Promise<void> {
  do await undefined;
  while (--microtasksLeft > 0);
  // A run that has yet to look for deadlocks of its own takes a turn after that, and so asks again.
  if (![...withWaitingHolders].some(({ run }) => run.isActive && needsDeadlockCheck(run.ledger)))
    check();
}

const asAwaited = (user: PoolUser, task: TaskRow): Awaited => ({
  user,
  task,
  amounts: user.amountsOf(task.links.poolUses ?? [], "find"),
});

/** The tasks that wait for pools inside each task's actor. */
function awaitedInside(): Map<AnyActorRef, Awaited[]> {
  const inside = new Map<AnyActorRef, Awaited[]>();
  for (const user of nestedWaiters) {
    const ids = [...user.requests.values()].map(({ task }) => task);
    const waiting = rowsAt<TaskRow>(user.run.ledger, ids).map((task) => asAwaited(user, task));
    for (const actor of user.ancestors)
      inside.set(actor, (inside.get(actor) ?? []).concat(waiting));
  }
  return inside;
}

/** The holders whose units keep this from ever being granted, if all of `stuck` keep theirs. */
function blockersOf({ amounts }: Awaited, stuck: ReadonlySet<Holder>): Holder[] {
  for (const [bucket, amount] of amounts) {
    const blockers = [...bucket.holders].filter((holder) => stuck.has(holder));
    const kept = blockers.reduce((sum, holder) => sum + (holder.amounts.get(bucket) as number), 0);
    if (amount > roundAmount(bucket.limit - kept) && amount <= bucket.limit) return blockers;
  }
  return [];
}

function check(): void {
  const inside = awaitedInside();
  const waitsOf = (user: PoolUser, task: TaskRow): Awaited[] => {
    if (task.phase === "ready") return task.links.poolUses ? [asAwaited(user, task)] : [];
    return STATE_OF[task.phase] === "running"
      ? (inside.get(user.run.taskOf(task).actor) ?? [])
      : [];
  };
  const occupantsOf = ({ run }: PoolUser): TaskRow[] =>
    [...inside.keys()].flatMap(
      (actor) => (parentOf(actor) === run.actor && taskNamed(run.ledger, actor.id)) || [],
    );
  const roots = new Map(
    [...withWaitingHolders].map((user) => [user, waitingHolders(user).map(({ id }) => id)]),
  );

  for (const [user, ids] of roots) {
    for (const { user: waiter, task } of awaitedBy(user.run.ledger, ids, occupantsOf(user)).flatMap(
      (row) => waitsOf(user, row),
    )) {
      const request = waiter.requests.get(task.links.lane);
      if (
        !request ||
        request.isOver ||
        ![...request.amounts.keys()].every((bucket) => bucket.fits(request))
      )
        continue;
      grant(request);
      return;
    }
  }

  // Take every waiting holder to be stuck, and let those go that would not be even then.
  const stuck = new Set(
    [...roots].flatMap(([user, ids]) => ids.map((id) => user.holders.get(id) as Holder)),
  );
  const isHopeless = (awaited: Awaited): boolean => blockersOf(awaited, stuck).length > 0;
  let hopeless: Awaited[] = [];
  for (let size = -1; size !== stuck.size; ) {
    size = stuck.size;
    hopeless = [];
    for (const [user, ids] of roots) {
      const { ledger } = user.run;
      const hopelessAt = (id: number): Awaited[] => {
        const row = rowAt(ledger, id);
        return row?.kind === "task" ? waitsOf(user, row).filter(isHopeless) : [];
      };
      const known = (id: number): "free" | "stuck" | undefined =>
        rowsAt(ledger, [id]).some(isDormant)
          ? "free"
          : hopelessAt(id).length > 0
            ? "stuck"
            : undefined;
      const found = findStuck(ledger, ids, known, occupantsOf(user));
      for (const id of ids) if (!found.has(id)) stuck.delete(user.holders.get(id) as Holder);
      for (const node of found.keys())
        if (typeof node === "number") hopeless.push(...hopelessAt(node));
    }
  }
  const last = hopeless.at(-1);
  if (last) fail(last, blockersOf(last, stuck));
}

function fail({ user, task }: Awaited, blockers: readonly Holder[]): void {
  const { name, links } = task;
  const pools = (links.poolUses ?? []).map((use) => use.name);
  const held = `held by ${joinSome(blockers.map(({ label }) => label))}`;
  const message = `Deadlock: ${quote(name)} needs the resource ${joinSome(pools.map(quote))}, whose pool is ${held}, which cannot end until a task gets it.`;
  const chain = [name, pools[0] as string, (blockers[0] as Holder).name, name];
  user.run.send({
    type: "task.reject",
    name,
    error: new PlanError("deadlock", message, { chain }),
  });
}
