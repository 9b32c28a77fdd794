import type { Run } from "../../index.js";
import { describeError, quote } from "../../internal.js";
import type { ConditionWaiter } from "../condition-waiter.js";
import { abortedEnding } from "../model/model.js";
import { undoesItself } from "../model/model-machine.js";
import type { BodyProxy } from "./body-proxy.js";

/** Ends the real bodies that a path cuts short. */
export class AbortedBodies {
  constructor(
    private readonly run: Run,
    private readonly waiter: ConditionWaiter,
    private readonly timeout: number,
    private readonly error: (problem: string, cause: unknown) => Error,
  ) {}

  /**
   * Aborted bodies have their grace, so that they do not overlap with what comes after them. That does
   * not bound the undos of a nested plan.
   */
  async waitFor(attempts: BodyProxy[]): Promise<void> {
    const { grace } = this.run.actor.getSnapshot().context.ledger.constants.plan;
    const haveEnded = (some: BodyProxy[]) => (): boolean => some.every((it) => !it.isRunning);
    await this.waiter.until(haveEnded(attempts), Math.min(this.timeout, grace));
    const nested = attempts.filter(({ spec }) => undoesItself(spec));
    if (nested.length === 0) return;
    await this.waiter.until(haveEnded(nested), this.timeout);
    for (const attempt of nested) await this.#undoIfFinished(attempt);
  }

  /** Waits for the bodies, and tells the run. What one has returned is for its undo, if it `counts`. */
  async end(attempts: BodyProxy[], counts: (attempt: BodyProxy) => boolean): Promise<void> {
    await this.waitFor(attempts);
    const { actor } = this.run;
    const endings = attempts
      .map(({ spec }) => spec)
      .filter(undoesItself)
      .map(abortedEnding);
    if (endings.length > 0 && actor.getSnapshot().status === "active")
      actor.send({ type: "bodies.ended", endings });
    for (const attempt of attempts)
      attempt.end({ ok: true, value: counts(attempt) ? attempt.result : undefined });
  }

  /** A nested plan undoes itself when it is aborted, unless it has got to its end ahead of the path. */
  async #undoIfFinished({ spec, ending }: BodyProxy): Promise<void> {
    if (!ending?.ok) return;
    try {
      await spec.undo?.({ result: ending.value } as never);
    } catch (error) {
      const problem = `the path cuts ${quote(spec.name)} short, but an undo inside it threw`;
      throw this.error(`${problem} ${quote(describeError(error))}`, error);
    }
  }
}
