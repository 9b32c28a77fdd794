export type Report = (error: unknown) => void;

/** Passes errors to a user's `onError`, or else to the console. It never throws. */
export function reporter(
  who: string,
  key: string,
  onError: ((error: unknown) => unknown) | undefined,
): Report {
  const log = (error: unknown): void =>
    console.error(`planchart: ${who} failed for the key`, JSON.stringify(key), error);
  return (error) =>
    void new Promise((resolve) => resolve((onError ?? log)(error))).catch((thrown) =>
      console.error(`planchart: ${who}'s \`onError\` threw`, thrown),
    );
}
