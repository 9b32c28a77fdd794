import type { AnyActorRef } from "xstate";
import { roundAmount } from "../../../machines/plan/limits/resources.js";
import type { PlanContext } from "../../../machines/plan/plan-context.js";
import { hasBacklog } from "../../../machines/plan/plan-context.js";
import { taskAt } from "../../../machines/plan/state/ledger.js";
import type { PoolUse } from "../../../machines/plan/state/links.js";
import type { RunStatus } from "../../../machines/plan/state/report-types.js";
import { STATE_OF } from "../../../machines/plan/state/rows.js";
import { shownNameOf } from "../../../machines/plan/state/spec.js";
import type { Effect } from "../../../machines/plan/state/step.js";
import { joinSome, quote } from "../../../machines/plan/state/wording.js";
import { parentOf } from "../../../machines/xstate/actor-fields.js";
import { hasRequestScopes } from "../async-context.js";
import type { PoolsPort, RunPort, TaskPort } from "../task/task-port.js";
import { NO_ROW } from "../task/task-port.js";
import type { Bucket, Holder, PoolRequest, Requester } from "./bucket.js";
import type { PoolUser } from "./deadlocks.js";
import { checkSoon, watchForDeadlocks } from "./deadlocks.js";
import { grant, serveNow, serveSoon, submit, withdraw } from "./granting.js";
import type { PoolState } from "./pool-state.js";

/** What a pool client needs of its run. */
export interface PoolHost
  extends Pick<
    RunPort,
    | "ledger"
    | "clock"
    | "send"
    | "journal"
    | "isActive"
    | "isAttached"
    | "taskOf"
    | "resting"
    | "hostOf"
    | "runOf"
  > {
  readonly actor: AnyActorRef;
  readonly context: PlanContext;
  readonly status: RunStatus;
  wake(): void;
}

let arrivals = 0;

/** One run's requests to pools, and what its tasks hold of them. */
export class PoolClient implements PoolsPort, Requester, PoolUser {
  readonly requests = new Map<string, PoolRequest>();
  readonly holders = new Map<number, Holder>();
  /** The actors of the tasks that this run is nested in. */
  readonly ancestors: AnyActorRef[] = [];
  readonly #pools = new Map<string, PoolState>();
  /** When each ready task that uses a pool became so. */
  readonly #arrivals = new Map<number, number>();
  /** The holders whose rates' windows have not started. */
  readonly #uncalled = new Set<Holder>();
  readonly #actorHolders = new Set<number>();
  #resting = new Set<Holder>();
  #offer: object | undefined;

  /** The task of each holder that was called. A stop may forget its row, as it does a refresh's. */
  readonly #tasks = new WeakMap<Holder, TaskPort>();

  constructor(readonly run: PoolHost) {
    for (const [name, { pool }] of run.ledger.constants.plan.resources) {
      if (pool) this.#pools.set(name, pool as PoolState);
    }
    for (const pool of this.#pools.values()) pool.useClock(run.clock);
    for (let at = parentOf(run.actor); at; at = parentOf(at)) this.ancestors.push(at);
  }

  get holdsForActors(): boolean {
    return this.#actorHolders.size > 0;
  }

  onEffect(effect: Effect): void {
    if (effect.kind === "request") this.#request(effect);
    else if (effect.kind === "release") this.#release(effect.task);
    else if (effect.kind === "send") {
      if (effect.event.type === "task.ready") this.#arrivals.set(effect.task, ++arrivals);
      else this.#arrivals.delete(effect.task);
    }
  }

  offer({ lane, amounts }: PoolRequest): Holder | undefined {
    const { run } = this;
    const declined = hasBacklog(run.context) || !!run.journal?.waitsFor();
    const event = { type: "pool.offered", lane, declined } as const;
    const before = run.ledger;
    this.#offer = event;
    run.send(event);
    this.#offer = undefined;
    const task =
      run.ledger === before
        ? undefined
        : taskAt(run.ledger, run.ledger.limits?.offerTakenBy ?? NO_ROW);
    // What watches the run's actor may have ended the attempt already.
    if (!task || STATE_OF[task.phase] !== "running") return undefined;
    const name = shownNameOf(task.links.spec);
    const holder = { run, task: task.id, name, label: this.#labelOf(task.id), amounts };
    this.holders.set(task.id, holder);
    this.#uncalled.add(holder);
    if (typeof task.links.spec.run !== "function") this.#actorHolders.add(task.id);
    return holder;
  }

  countWaiting(requests: ReadonlySet<PoolRequest>): number {
    const isWaiting = (task: number): boolean => {
      const row = taskAt(this.run.ledger, task);
      const request = row && this.requests.get(row.links.lane);
      return !!request && requests.has(request);
    };
    return [...this.#arrivals.keys()].filter(isWaiting).length;
  }

  isOffering(event: object): boolean {
    return event === this.#offer;
  }

  onCall(task: number): void {
    const holder = this.holders.get(task);
    const row = holder && taskAt(this.run.ledger, task);
    if (row) this.#tasks.set(holder, this.run.taskOf(row));
    if (!holder || !this.#uncalled.delete(holder)) return;
    for (const [bucket, amount] of holder.amounts) {
      const pool = bucket.pool as PoolState;
      if (pool.per !== undefined)
        pool.after(this.run.clock, pool.per, () => giveBack(bucket, amount));
    }
  }

  afterTurn(isFlush: boolean): void {
    if (hasRequestScopes) for (const pool of this.#pools.values()) pool.timers.endOverdue();
    // A paused run declines every offer, so its requests must hold nobody back.
    if (this.run.status === "paused")
      for (const request of [...this.requests.values()]) grant(request);
    if (isFlush) serveNow();
    this.#tellWaiters();
    watchForDeadlocks(this);
  }

  explain({ name, key, amount }: PoolUse): string | undefined {
    const bucket = (this.#pools.get(name) as PoolState).find(key);
    const { limit } = bucket;
    const { per } = bucket.pool;
    if (bucket.isHeld) return "its pool is on hold";
    if (amount > limit) return `its pool's limit is now ${limit}`;
    if (amount <= bucket.free) {
      const { first } = bucket;
      const isOwn = first?.requester === this && first.amounts.get(bucket) === amount;
      return first && !isOwn ? `reserved for ${first.label}` : undefined;
    }
    if (per !== undefined) return `its pool is limited to ${limit} per ${per} ms`;
    const holders = [...bucket.holders].map((holder) =>
      holder.run === this.run ? quote(holder.name) : holder.label,
    );
    return `${Math.max(0, bucket.free)} of ${limit} free, held by ${joinSome(holders)}`;
  }

  /** Units that blocked bodies hold, in any run, come back only when something comes from outside. */
  mayGrant(): boolean {
    const mayFit = ([bucket, amount]: [Bucket, number]): boolean => {
      const kept = [...bucket.holders]
        .filter(isResting)
        .reduce((sum, it) => sum + (it.amounts.get(bucket) as number), 0);
      return amount <= roundAmount(bucket.limit - kept);
    };
    return [...this.requests.values()].some(({ amounts }) => [...amounts].every(mayFit));
  }

  timeToWait(): number {
    const timed = [...this.requests.values()].flatMap((request) =>
      [...request.amounts.keys()].filter(
        (it) => it.isHeld || (it.pool.per !== undefined && !it.fits(request)),
      ),
    );
    const pools = new Set(timed.map(({ pool }) => pool as PoolState));
    return Math.min(...[...pools].map(({ timers }) => timers.timeLeft));
  }

  /** A run that waits for a pool may come to rest when a holder in this one begins to wait. */
  #tellWaiters(): void {
    if (this.run.ledger.blocked + this.#resting.size + (this.run.resting?.size ?? 0) === 0) return;
    const resting = [...this.holders.values()].filter(isResting);
    for (const holder of resting.filter((it) => !this.#resting.has(it))) {
      for (const bucket of holder.amounts.keys())
        for (const { requester } of bucket.wantedBy) (requester as PoolClient).run.wake();
    }
    this.#resting = new Set(resting);
  }

  close(): void {
    for (const request of this.requests.values()) withdraw(request);
    this.requests.clear();
    this.#arrivals.clear();
    for (const task of this.holders.keys()) this.#release(task);
    watchForDeadlocks(this);
  }

  amountsOf(uses: readonly PoolUse[], bucketOf: "bucket" | "find"): Map<Bucket, number> {
    const amounts = new Map<Bucket, number>();
    for (const { name, key, amount } of uses) {
      // A plan may have one pool under two names.
      const bucket = (this.#pools.get(name) as PoolState)[bucketOf](key);
      amounts.set(bucket, (amounts.get(bucket) ?? 0) + amount);
    }
    return amounts;
  }

  #request({ lane, task, priority, uses }: Extract<Effect, { kind: "request" }>): void {
    const earlier = this.requests.get(lane);
    if (earlier) withdraw(earlier);
    this.requests.delete(lane);
    if (task === undefined) return;
    const arrival = this.#arrivals.get(task) ?? ++arrivals;
    const amounts = this.amountsOf(uses, "bucket");
    const request: PoolRequest = {
      requester: this,
      lane,
      task,
      label: this.#labelOf(task),
      priority,
      arrival,
      amounts,
      queuedIn: new Set(),
      misses: 0,
      isOver: false,
    };
    this.requests.set(lane, request);
    submit(request);
  }

  #labelOf(task: number): string {
    const { ledger, actor } = this.run;
    return `${quote(taskAt(ledger, task)?.name ?? "")} of run ${quote(actor.id)} (${actor.sessionId})`;
  }

  #release(task: number): void {
    const holder = this.holders.get(task);
    if (!holder) return;
    this.onCall(task);
    this.holders.delete(task);
    this.#actorHolders.delete(task);
    const release = (): void => {
      for (const [bucket, amount] of holder.amounts) {
        if (bucket.holders.delete(holder)) giveBack(bucket, amount);
      }
    };
    // A run that has stopped does not wait for its bodies, but the pool must.
    const bodies = this.run.isAttached ? undefined : this.#tasks.get(holder)?.bodies;
    const { grace } = this.run.ledger.constants.plan;
    const [bucket] = holder.amounts.keys();
    if (!bodies || bodies.isEmpty || grace === 0) release();
    else {
      const callOff = ((bucket as Bucket).pool as PoolState).after(this.run.clock, grace, release);
      bodies.whenEmpty(() => {
        callOff();
        release();
      });
    }
  }
}

/** Whether a holder's body is blocked on a read, or is a plan that has nothing to do. */
function isResting(holder: Holder): boolean {
  const run = holder.run as PoolHost;
  const row = taskAt(run.ledger, holder.task);
  const nested = row && run.resting && run.taskOf(row).nested;
  return (
    row?.phase === "blocked" || (!!nested && !!run.resting?.has(run.hostOf(run.runOf(nested))))
  );
}

function giveBack(bucket: Bucket, amount: number): void {
  bucket.add(-amount);
  serveSoon(bucket);
  checkSoon();
}
