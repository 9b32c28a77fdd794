// What a coordinator and its workers say to each other. A user's value is always packed.

/** Changes when a coordinator and a worker of different versions could not work together. */
export const PROTOCOL = 1;

/** The data of a BullMQ job: one attempt of a task. */
export interface JobData {
  protocol: number;
  /** The id of the run in Redis. */
  run: string;
  plan: string;
  task: string;
  /** A digest of what the task is linked to. */
  edges: string;
  attempt: number;
  results: string;
  maxPayload: number;
  /** Whether another coordinator may take the run over. */
  durable: boolean;
}

/** A read, which only the coordinator that it was put to answers. */
export type Request =
  | { type: "get"; read: number; name: string }
  | { type: "open"; stream: number; name: string }
  | { type: "next"; read: number; stream: number }
  | { type: "close"; stream: number };

export type Ending = { type: "done" | "failed"; value: string } | { type: "dropped" };

/** `digest` stands for what the body is given. */
export type Added = { type: "added"; task: string; attempt: number; digest: string };

/** What happens to a job. An execution is one call of its body, and is named `worker/number`. */
export type News =
  | Added
  | { type: "aborted"; timeout?: string }
  | { type: "began"; execution: string }
  | { type: "returned" }
  | { type: "publish"; name: string; value: string }
  | { type: "progress"; fraction: number }
  | (Request & { owner: string })
  | Ending;

/** A line of a run's log. */
export type Entry = News & { job: string };

/** `index` is the event's place in its topic. */
export type Reply =
  | { kind: "value"; value: string; index: number }
  | { kind: "error"; error: string }
  | { kind: "end" };

export type Order =
  | { type: "reply"; read: number; reply: Reply }
  | { type: "abort"; reason: string }
  | { type: "replaced" };

/** A line of a worker's inbox. */
export interface Letter {
  to: string;
  order: Order;
}

/** An entry as JSON. */
export const entryOf = (job: string, news: News): string =>
  `{"job":"${job}",${JSON.stringify(news).slice(1)}`;

export const isEnding = (news: News): news is Ending =>
  news.type === "done" || news.type === "failed" || news.type === "dropped";

export const workerOf = (execution: string): string => execution.slice(0, execution.indexOf("/"));
