import type { Outline, TaskOutline, TaskReport, TaskState, TopicOutline } from "../index.js";
import { hasMethods } from "../internal.js";
import { isRun, throwInvalidArgument } from "./checks.js";
import { mermaidLabel } from "./mermaid-label.js";

/** Each has its own text colour, so that it reads the same in light and dark themes. */
const STYLES: Record<TaskState, string> = {
  waiting: "fill:#f1f5f9,stroke:#64748b,color:#0f172a",
  ready: "fill:#fef3c7,stroke:#b45309,color:#451a03",
  running: "fill:#dbeafe,stroke:#1d4ed8,color:#172554",
  done: "fill:#dcfce7,stroke:#15803d,color:#052e16",
  failed: "fill:#fee2e2,stroke:#b91c1c,color:#450a0a",
  cancelled: "fill:#e5e5e5,stroke:#737373,color:#262626,stroke-dasharray:4 3",
};

type Edge = [from: string, arrow: string, to: string];

function traitsOf(task: TaskOutline, pools: ReadonlySet<string>): string {
  const flags = (["lazy", "optional", "cleanup", "conditional", "undoable"] as const).filter(
    (it) => task[it],
  );
  const uses = task.uses.map(({ resource, amount, key }) => {
    const what = pools.has(resource) ? `of pool ${resource}` : resource;
    return `uses ${amount} ${what}${key === undefined ? "" : ` for ${key}`}`;
  });
  return [...flags, ...uses].join(", ");
}

function describeState(report: TaskReport | undefined): string {
  return [report?.state, report?.paused && "paused", report?.undo && `undo ${report.undo}`]
    .filter(Boolean)
    .join(", ");
}

function topicLabel({ name, external, buffer }: TopicOutline): string {
  const traits = [external && "external", buffer !== undefined && `buffer ${buffer}`];
  return mermaidLabel(name, traits.filter(Boolean).join(", "));
}

function edgesOf(task: TaskOutline): Edge[] {
  const { name, needs, quorum, addedBy } = task;
  const into = (arrow: string, sources: readonly string[]): Edge[] =>
    sources.map((source) => [source, arrow, name]);
  return [
    ...into(quorum === undefined ? "-->" : `-->|${quorum} of ${needs.length}|`, needs),
    ...into("-->|after|", task.after),
    ...into("-.->", task.in),
    ...into("-.->|adds|", addedBy === undefined ? [] : [addedBy]),
    ...task.out.map((topic): Edge => [name, topic === task.errorTo ? "-->|error|" : "-->", topic]),
  ];
}

/** A Mermaid flowchart of a plan's tasks and topics. That of a run has each task's state now. */
export function toMermaid(source: { outline(): Outline }): string {
  if (!hasMethods(source, "outline")) throwInvalidArgument("toMermaid", "a plan or a run", source);
  const { tasks, topics, resources } = source.outline();
  const pools = new Set(resources.filter(({ pool }) => pool).map(({ name }) => name));
  // A name may be a keyword, or hold anything, so it is never a node's id.
  const ids = new Map([...tasks, ...topics].map(({ name }, at) => [name, `n${at}`]));
  const reports = tasks.map(({ name }) => (isRun(source) ? source.task(name).report() : undefined));
  const states = reports.map((report) => report?.state);
  const lines = [
    ...tasks.map((task, at) => {
      const state = states[at];
      const label = mermaidLabel(task.name, traitsOf(task, pools), describeState(reports[at]));
      return `${ids.get(task.name)}[${label}]${state ? `:::${state}` : ""}`;
    }),
    ...topics.map((topic) => `${ids.get(topic.name)}([${topicLabel(topic)}])`),
    ...tasks
      .flatMap(edgesOf)
      // A run with `keep` forgets tasks that others still name.
      .filter(([from, , to]) => ids.has(from) && ids.has(to))
      .map(([from, arrow, to]) => `${ids.get(from)} ${arrow} ${ids.get(to)}`),
    ...[...new Set(states)].flatMap((it) => (it ? [`classDef ${it} ${STYLES[it]}`] : [])),
  ];
  return ["flowchart LR", ...lines].join("\n  ");
}
