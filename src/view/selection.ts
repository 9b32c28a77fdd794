/** The selected task or topic, which the graph, the table, the timeline and the panel share. */
export interface Selection {
  selected: string | undefined;
  select(name: string | undefined): void;
}

export interface OpenGroup {
  /** Shows a task's nested plan, or the tasks that its body added, in place of the run. */
  open(name: string): void;
}
