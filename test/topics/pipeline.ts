import { createPlan } from "planchart";

export const upTo = (count: number) => Array.from({ length: count }, (_, at) => at);

/**
 * Three stages. The source checkpoints each row, the middle stage makes no checkpoint, and the loader
 * checkpoints after each batch that `load` has taken.
 */
export const pipeline = ({ rows, batchSize, buffer, load, onRow = (_) => {}, options = {} }) =>
  createPlan({ id: "etl", topics: { raw: { buffer }, clean: { buffer } }, ...options })
    .task("extract", {
      out: { row: "raw" },
      retry: 3,
      async run({ publish, checkpoint, resumeFrom = 0, name }) {
        for (let row = resumeFrom; row < rows; row++) {
          await onRow({ name, row });
          await publish("row", row);
          checkpoint(row + 1);
        }
      },
    })
    .task("transform", {
      in: "raw",
      out: { row: "clean" },
      retry: 3,
      async run({ stream, publish, name }) {
        for await (const row of stream("raw")) {
          await onRow({ name, row });
          await publish("row", row);
        }
      },
    })
    .task("load", {
      in: "clean",
      retry: 3,
      async run({ stream, checkpoint, resumeFrom, name, signal }) {
        checkpoint(resumeFrom);
        const batch = [];
        for await (const row of stream("clean")) {
          await onRow({ name, row });
          if (batch.push(row) < batchSize) continue;
          await load(batch.splice(0), signal);
          checkpoint(row);
        }
        await load(batch, signal);
      },
    });
