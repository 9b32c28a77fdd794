import { type Context, createContext, useContext, useSyncExternalStore } from "react";
import type { RunProgress, TopicOutline } from "../../index.js";
import type { GraphModel } from "../model/graph-model.js";
import type { TaskModel } from "../model/task-model.js";
import type { OpenGroup, Selection } from "../selection.js";

interface Cards
  extends Selection,
    OpenGroup,
    Pick<GraphModel, "tasks" | "topics" | "groups" | "critical"> {
  /** The one card that Tab reaches. */
  tabStop: string | undefined;
}

/** What one card shows. It is the same object for as long as nothing in it changes. */
interface CardState extends Pick<Cards, "select" | "open"> {
  task: TaskModel | undefined;
  topic: TopicOutline | undefined;
  /** How far the tasks are that its body added. */
  added: RunProgress | undefined;
  isCritical: boolean;
  isSelected: boolean;
  isTabStop: boolean;
}

/** State reaches the cards this way, so that a change renders only the cards that show it. */
export class CardStore {
  readonly #listeners = new Set<() => void>();
  readonly #states = new Map<string, CardState>();
  #cards: Cards;

  constructor(cards: Cards) {
    this.#cards = cards;
  }

  readonly subscribe = (listener: () => void): (() => void) => {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  };

  update(cards: Cards): void {
    this.#cards = cards;
    for (const [name, state] of this.#states) {
      const next = this.#read(name);
      const keys = Object.keys(next) as (keyof CardState)[];
      if (keys.some((key) => next[key] !== state[key])) this.#states.delete(name);
    }
    for (const listener of this.#listeners) listener();
  }

  stateOf(name: string): CardState | undefined {
    const state = this.#states.get(name) ?? this.#read(name);
    if (!state.task && !state.topic) return undefined;
    this.#states.set(name, state);
    return state;
  }

  #read(name: string): CardState {
    const { tasks, topics, groups, critical, selected, tabStop, select, open } = this.#cards;
    return {
      task: tasks.get(name),
      topic: topics.get(name),
      added: groups.get(name),
      isCritical: critical.includes(name),
      isSelected: name === selected,
      isTabStop: name === tabStop,
      select,
      open,
    };
  }
}

export const CardContext: Context<CardStore | undefined> = createContext<CardStore | undefined>(
  undefined,
);

/** Reads a part of a card's state, which is nothing for a task that the run has forgotten. */
export function useCard<Part>(name: string, pick: (state: CardState | undefined) => Part): Part {
  const store = useContext(CardContext) as CardStore;
  return useSyncExternalStore(store.subscribe, () => pick(store.stateOf(name)));
}
