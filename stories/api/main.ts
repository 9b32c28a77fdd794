// Sends many requests at once to an API whose runs share their limits. Read api.ts first.
import { CONNECTIONS, RATE, startApi } from "./api.js";
import { startDatabase, startProvider } from "./backends.js";

const REQUESTS = 50;

const [database, provider] = await Promise.all([startDatabase(), startProvider()]);
const api = await startApi({ database: database.url, scores: provider.url });
console.log(`Sending ${REQUESTS} requests at once to ${api.url.origin}/customers/ID`);

const responses = await Promise.all(
  Array.from({ length: REQUESTS }, (_, at) => fetch(new URL(`/customers/${at + 1}`, api.url))),
);
await Promise.all([api.close(), database.close(), provider.close()]);

const answered = responses.filter(({ ok }) => ok).length;
const { queries, mostAtOnce } = database.stats;
const { calls, refused } = provider.stats;
const seconds = ((Math.max(...calls) - Math.min(...calls)) / 1000).toFixed(1);
console.log(`${answered} were answered.
The database got ${queries} queries, at most ${mostAtOnce} at once. The pool allows ${CONNECTIONS}.
The provider got ${calls.length} calls in ${seconds} s, and refused ${refused}. The pool allows ${RATE.limit} a second.`);
if (answered < REQUESTS) process.exitCode = 1;
