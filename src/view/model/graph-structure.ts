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
  /** Those of the tasks that have a nested plan, or whose bodies added a group of tasks. */
  groups: string[];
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

interface GraphParts extends Omit<GraphStructure, "omitted"> {
  /** Whether to pass over the topics that none of the tasks uses. */
  onlyLinkedTopics: boolean;
}

/** Keeps one link between any two nodes, and no more topics and links than can be drawn. */
export function buildGraphStructure(parts: GraphParts): GraphStructure {
  const { tasks, groups } = parts;
  const linked = new Set(parts.links.flatMap(({ from, to }) => [from, to]));
  const allTopics = parts.topics.filter((name) => !parts.onlyLinkedTopics || linked.has(name));
  const topics = allTopics
    .sort((a, b) => Number(linked.has(b)) - Number(linked.has(a)))
    .slice(0, MAX_TOPICS);
  const isTask = new Set(tasks);
  const targets = new Map([...tasks, ...topics].map((name) => [name, new Set<string>()]));
  const linkCounts = new Map<string, number>();
  const ranked: { link: Link; rank: number }[] = [];
  for (const link of parts.links) {
    const { from, to } = link;
    const reached = targets.get(from);
    if (from === to || !reached || !targets.has(to) || reached.has(to)) continue;
    reached.add(to);
    const task = isTask.has(to) ? to : from;
    const rank = linkCounts.get(task) ?? 0;
    linkCounts.set(task, rank + 1);
    ranked.push({ link, rank });
  }
  // Every task's first link comes before any task's second, so that the limit leaves no task unlinked.
  const links = ranked.sort((a, b) => a.rank - b.rank).map(({ link }) => link);
  const omitted = {
    topics: allTopics.length - topics.length,
    links: Math.max(0, links.length - MAX_LINKS),
  };
  return { tasks, groups, topics, links: links.slice(0, MAX_LINKS), omitted };
}
