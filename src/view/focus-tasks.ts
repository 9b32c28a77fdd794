/** The table, or the card of the graph that Tab reaches. */
const TASKS = '.pc-table, .pc-node[tabindex="0"]';

/**
 * Gives the focus to the tasks, so that the arrow keys work. A graph takes a moment to draw its
 * cards, and the frame holds the focus meanwhile. Returns how to stop waiting.
 */
export function focusTasks(frame: HTMLElement): () => void {
  const observer = new MutationObserver(handOver);
  function handOver(): void {
    const tasks = frame.querySelector<HTMLElement>(TASKS);
    if (!tasks) return;
    observer.disconnect();
    if (frame.matches(":focus")) tasks.focus({ preventScroll: true });
  }
  frame.focus({ preventScroll: true });
  observer.observe(frame, { childList: true, subtree: true });
  handOver();
  return () => observer.disconnect();
}
