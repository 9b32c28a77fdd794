/** One way to break a rule: `text`, which must occur once in `file`, becomes `mutant`. */
export interface Mutation {
  file: string;
  text: string;
  mutant: string;
  /** The scenario that must notice it. Default: any test may. */
  scenario?: string;
}

export const inFile = (file: string, text: string, mutant = ""): Mutation => ({
  file,
  text,
  mutant,
});
export const inRule = (name: string, text: string, mutant = ""): Mutation =>
  inFile(`machines/plan/${name}.ts`, text, mutant);

/** Mutations that one scenario must notice, so that only its tests need to run. */
export const noticedBy = (
  scenario: string,
  some: Record<string, Mutation>,
): Record<string, Mutation> =>
  Object.fromEntries(Object.entries(some).map(([name, it]) => [name, { ...it, scenario }]));
