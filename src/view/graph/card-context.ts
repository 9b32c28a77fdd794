import { type Context, createContext, useContext } from "react";
import type { GraphModel } from "../model/graph-model.js";
import type { OpenGroup, Selection } from "../selection.js";

interface CardContent
  extends Selection,
    OpenGroup,
    Pick<GraphModel, "tasks" | "topics" | "groups" | "critical"> {
  /** The one card that Tab reaches. */
  tabStop: string | undefined;
}

/** What the cards show goes past React Flow, whose node then changes only with the layout. */
export const CardContext: Context<CardContent | undefined> = createContext<CardContent | undefined>(
  undefined,
);

export const useCardContent = (): CardContent => useContext(CardContext) as CardContent;
