const run = () => {};
const step = { retry: { times: 3, delay: 20 }, timeout: 2000, run };

/** An order whose steps run one at a time, each with three retries. All but two have an undo. */
export function orderOf(createPlan, steps) {
  const names = ["reserve", "charge", "approval"];
  for (let at = 1; names.length < steps - 2; at++) names.push(`pack${at}`);
  names.push("ship", "email");
  const own = {
    approval: { in: "decision", deadline: 1e8, run: ({ get }) => get("decision") },
    email: { ...step, optional: true },
  };
  const tasks = names.map((name, at) => [
    name,
    { ...(own[name] ?? { ...step, undo: run }), needs: names[at - 1] },
  ]);
  return createPlan({ topics: { decision: { external: true } }, tasks: Object.fromEntries(tasks) });
}
