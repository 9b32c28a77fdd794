import { type Context, createContext, useContext } from "react";
import type { GraphModel } from "../model/graph-model.js";
import type { OpenGroup, Selection } from "../selection.js";

interface CardContextValue
  extends Selection,
    OpenGroup,
    Pick<GraphModel, "tasks" | "topics" | "groups" | "critical"> {
  /** The one card that Tab reaches. */
  tabStop: string | undefined;
}

/** State reaches the cards this way, so that React Flow's own list changes only with the layout. */
export const CardContext: Context<CardContextValue | undefined> = createContext<
  CardContextValue | undefined
>(undefined);

export const useCardContext = (): CardContextValue => useContext(CardContext) as CardContextValue;
