/** About how many characters of a long name are seen in the narrowest place, a timeline on a phone. */
const SEEN = 10;
const SAMPLE_SIZE = 200;

/** Which end of a long name to cut off: the one that tells fewer tasks apart, as paths' starts do. */
export function cutSideOf(tasks: readonly { name: string }[]): "start" | "end" {
  const names = tasks.slice(0, SAMPLE_SIZE).map(({ name }) => name);
  const starts = new Set(names.map((name) => name.slice(0, SEEN)));
  const ends = new Set(names.map((name) => name.slice(-SEEN)));
  return ends.size > starts.size ? "start" : "end";
}
