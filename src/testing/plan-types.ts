import type { Plan, Report } from "../index.js";

export type InputOf<Given> =
  Given extends Plan<infer Input, infer _Topics, infer _Tasks> ? Input : unknown;

export type ResultsOf<Given extends Plan> =
  NonNullable<Awaited<ReturnType<Given["start"]>["done"]>> extends Report<infer Results>
    ? Results
    : Record<string, unknown>;
