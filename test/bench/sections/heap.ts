import { inOwnProcess, judge } from "../measure.js";

export default function heap() {
  judge("kB per waiting task", inOwnProcess("heap") / 1000, 4);
}
