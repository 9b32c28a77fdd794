import { inOwnProcess, judge } from "../measure.js";

export default function topics() {
  const [few, many] = [10_000, 1_000_000].map((events) => inOwnProcess("topics", events));
  console.log(`µs per event: ${few.toFixed(1)} at 10,000, ${many.toFixed(1)} at 1,000,000`);
  judge("1,000,000 against 10,000", many / few, 2);
}
