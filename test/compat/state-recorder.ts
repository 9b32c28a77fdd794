/** An `inspect` observer, and the state in which it last saw each plan and each task. */
export function createStateRecorder() {
  const plans = {};
  const tasks = {};
  const inspect = ({ type, actorRef, snapshot }) => {
    if (type !== "@xstate.snapshot" || !snapshot.value) return;
    const state =
      typeof snapshot.value === "string" ? snapshot.value : Object.keys(snapshot.value)[0];
    (actorRef.id === snapshot.context.name ? tasks : plans)[actorRef.id] = state;
  };
  return { inspect, plans, tasks };
}
