import type { RunProgress, TopicOutline } from "../../index.js";
import { formatCount, pluralize } from "../../observe/format.js";
import { reuseIfEqual } from "../../store/reuse-if-equal.js";
import { chooseTasks } from "./choose-tasks.js";
import { buildGraphStructure, type GraphStructure, linksOf } from "./graph-structure.js";
import { indexByName, type RunModel } from "./run-model.js";
import { sameItems } from "./same-items.js";
import { STATES, type TaskModel } from "./task-model.js";

/** What the graph shows. Its parts keep their identity for as long as they do not change. */
export interface GraphModel {
  /** The tasks that have a card. */
  tasks: ReadonlyMap<string, TaskModel>;
  topics: ReadonlyMap<string, TopicOutline>;
  /** How far the tasks are that the body of each of those added. */
  groups: ReadonlyMap<string, RunProgress>;
  structure: GraphStructure;
  /** The cards on the critical path, first card first. */
  critical: readonly string[];
  /** The card of the selected task or topic. That of a task in a group is the group's. */
  selectedCard: string | undefined;
  /** Sentences that say what the graph leaves out. */
  omissions: string[];
  /** The structure is kept for as long as these are the same. */
  structureKeys: readonly unknown[];
}

/** The tasks that are in no group, or directly in the open one. */
export function topLevelTasks({
  tasks,
  groups: { groupOf },
  group,
}: RunModel): readonly TaskModel[] {
  return groupOf.size === 0 ? tasks : tasks.filter(({ name }) => groupOf.get(name) === group);
}

/** Gives a function from a name to that of the card that stands for it. */
function createCardFinder({ groups: { groupOf }, group }: RunModel): (name: string) => string {
  const cards = new Map<string, string>();
  for (const [name, own] of groupOf) if (own !== group) cards.set(name, cards.get(own) ?? own);
  return (name) => cards.get(name) ?? name;
}

function omissionsOf(
  all: readonly TaskModel[],
  shown: readonly TaskModel[],
  { omitted }: GraphStructure,
): string[] {
  const countIn = (tasks: readonly TaskModel[], state: string): number =>
    tasks.reduce((sum, task) => sum + Number(task.state === state), 0);
  const leftOut = (all === shown ? [] : STATES).flatMap((state) => {
    const amount = countIn(all, state) - countIn(shown, state);
    return amount > 0 ? [`${formatCount(amount)} ${state}`] : [];
  });
  return [
    leftOut.length > 0 &&
      `Showing ${formatCount(shown.length)} of ${formatCount(all.length)} tasks, running and failed ones first. Left out, with their links: ${leftOut.join(", ")}. The table has them all.`,
    omitted.topics > 0 && `The graph leaves out ${pluralize(omitted.topics, "topic")}.`,
    omitted.links > 0 && `The graph leaves out ${pluralize(omitted.links, "link")}.`,
  ].filter((sentence) => sentence !== false);
}

export function buildGraphModel(
  model: RunModel,
  previous?: GraphModel,
  selected?: string,
): GraphModel {
  const cardOf = createCardFinder(model);
  const selectedCard = selected === undefined ? undefined : cardOf(selected);
  const topLevel = topLevelTasks(model);
  const shown = chooseTasks(topLevel, new Set(previous?.tasks.keys()), selectedCard);
  const isSame = previous && sameItems([...previous.tasks.values()], shown);
  const tasks = isSame ? previous.tasks : indexByName(shown);
  const topics = new Map(model.outline.topics.map((topic) => [topic.name, topic]));
  const groups = new Map<string, RunProgress>();
  for (const { name } of shown) {
    const progress = model.groups.progress.get(name);
    if (progress) groups.set(name, reuseIfEqual(previous?.groups.get(name), progress));
  }

  // A task that is added again or rerun starts a new history, and may have other links.
  const structureKeys = [
    ...shown.flatMap(({ name, history }) => [history[0], groups.get(name)?.total]),
    ...topics.keys(),
  ];
  let structure = previous?.structure;
  if (!structure || !sameItems(previous?.structureKeys ?? [], structureKeys)) {
    // A group's card has the links that its members have to the outside.
    const links = model.tasks
      .filter(({ name }) => tasks.has(cardOf(name)))
      .flatMap(({ outline }) => linksOf(outline))
      .map(({ from, to, kind }) => ({ from: cardOf(from), to: cardOf(to), kind }));
    const isGroup = ({ name, outline }: TaskModel): boolean => groups.has(name) || !!outline.plan;
    const next = buildGraphStructure({
      tasks: [...tasks.keys()],
      groups: shown.filter(isGroup).map(({ name }) => name),
      topics: [...topics.keys()],
      links,
      onlyLinkedTopics: model.group !== undefined,
    });
    // A group that grows seldom changes the drawing, and a new structure costs a layout.
    if (!structure || JSON.stringify(structure) !== JSON.stringify(next)) structure = next;
  }

  const critical = model.critical.tasks
    .map(({ name }) => cardOf(name))
    .filter((name, index, all) => tasks.has(name) && name !== all[index - 1]);
  return {
    tasks,
    topics,
    groups,
    structure,
    structureKeys,
    selectedCard,
    critical: previous && sameItems(previous.critical, critical) ? previous.critical : critical,
    omissions: omissionsOf(topLevel, shown, structure),
  };
}
