import type { TaskOutline } from "../../index.js";

const MAX_TOPICS = 100;
const MAX_LINKS = 2000;

export type LinkKind = "needs" | "after" | "in" | "out" | "error" | "adds";

/** It points the way that values flow. */
export interface Link {
  from: string;
  to: string;
  kind: LinkKind;
}

/** What the graph draws, with nothing that changes as tasks run. Tasks and topics share names. */
export interface GraphStructure {
  tasks: string[];
  topics: string[];
  links: Link[];
  omitted: { topics: number; links: number };
}

/** A name that a task lists twice gets the stronger of the two links. */
export function linksOf({
  name,
  needs,
  after,
  out,
  errorTo,
  addedBy,
  in: reads,
}: TaskOutline): Link[] {
  const sources = new Map<string, LinkKind>(addedBy === undefined ? [] : [[addedBy, "adds"]]);
  for (const from of reads) sources.set(from, "in");
  for (const from of after) sources.set(from, "after");
  for (const from of needs) sources.set(from, "needs");
  return [
    ...[...sources].map(([from, kind]): Link => ({ from, to: name, kind })),
    ...out.map((to): Link => ({ from: name, to, kind: to === errorTo ? "error" : "out" })),
  ];
}

export function buildGraphStructure(
  shown: readonly TaskOutline[],
  allTopics: readonly string[],
): GraphStructure {
  const tasks = shown.map(({ name }) => name);
  const linksByTask = shown.map(linksOf);
  const linked = new Set(linksByTask.flat().flatMap(({ from, to }) => [from, to]));
  const topics = [...allTopics]
    .sort((a, b) => Number(linked.has(b)) - Number(linked.has(a)))
    .slice(0, MAX_TOPICS);
  const drawn = new Set([...tasks, ...topics]);
  // Every task's first link comes before any task's second, so that the limit leaves no task unlinked.
  const links = linksByTask
    .flatMap((own) =>
      own
        .filter(({ from, to }) => drawn.has(from) && drawn.has(to))
        .map((link, index) => ({ link, index })),
    )
    .sort((a, b) => a.index - b.index)
    .map(({ link }) => link);
  const omitted = {
    topics: allTopics.length - topics.length,
    links: Math.max(0, links.length - MAX_LINKS),
  };
  return { tasks, topics, links: links.slice(0, MAX_LINKS), omitted };
}
