import type { Clock } from "../../../machines/plan/state/clock.js";
import { hasRequestScopes } from "../async-context.js";
import { Timer } from "../timer.js";

const POLL_MS = 20;

/**
 * On a host with request scopes, a request that waits only for others is ended as hung, and its timers
 * end with it. So while a task is unsettled, the request that added it polls the run with a timer.
 */
export function watchFromRequest(clock: Clock, isOver: () => boolean, poll: () => void): void {
  if (!hasRequestScopes || clock.now) return;
  const tick = (): void => {
    if (isOver()) return;
    poll();
    new Timer(clock, POLL_MS, tick);
  };
  new Timer(clock, POLL_MS, tick);
}
