/** The selected task or topic, which the graph, the timeline and the panel share. */
export interface Selection {
  selected: string | undefined;
  select(name: string | undefined): void;
}
