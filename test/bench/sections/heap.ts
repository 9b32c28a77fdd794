import { inOwnProcess, judge } from "../measure.js";

export default function heap() {
  judge("kB per waiting task", inOwnProcess("heap.ts") / 1000, 4);
}
