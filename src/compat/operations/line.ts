import { callNested } from "../common/nesting.js";
import { Booking, endingOf, labelOf } from "./booking.js";
import { listen } from "./listeners.js";
import type { Operation } from "./operation-shape.js";
import type { Ending, Stage } from "./stage.js";
import { stateOf } from "./state.js";

/** The operations of one queue, as tasks of its stage. */
export class Line {
  /** Every booking that has not ended. */
  readonly #booked = new Map<Booking, Operation>();
  /** Those that have had their turn, and are at work or wait for a dependency. */
  readonly #started = new Set<Booking>();
  readonly #atWork = new Set<Booking>();

  /** `onChange` is called after the counts may have changed. */
  constructor(
    readonly stage: Stage,
    private readonly onChange: () => void,
  ) {}

  get running(): number {
    return this.#atWork.size;
  }

  get queued(): number {
    return this.#booked.size - this.#atWork.size;
  }

  /** The caller advances the stage. */
  add(operation: Operation): void {
    const booking: Booking = new Booking(this.stage, () => {
      if (booking.hasSlot) this.#atWork.add(booking);
      else this.#atWork.delete(booking);
      this.onChange();
    });
    this.#booked.set(booking, operation);
    // Dependencies count only from the operation's turn, and a task cannot gain any. So one that
    // may have to wait gets a task for its turn, and its own task after that.
    const isOwn = operation.dependencies.every(({ completed }) => completed);
    const label = `${isOwn ? "" : "turn of "}${labelOf(operation)}`;
    booking.place({ label, onStart: () => this.#giveTurn(operation, booking) });
    booking.isOwn = isOwn;
  }

  cancelStarted(): void {
    const operations = [...this.#started].map((it) => this.#booked.get(it) as Operation);
    callNested(operations.map((operation) => () => operation.cancel()));
  }

  #giveTurn(operation: Operation, booking: Booking): void {
    const state = stateOf(operation);
    if (operation.completed) {
      this.#release(booking, endingOf(operation));
      return;
    }
    // Started elsewhere and still waiting, it might wait for one that is behind it here.
    if (operation.running && !state.hasBegun) {
      this.#release(booking, { state: "cancelled", reason: "It was started elsewhere." });
      return;
    }
    this.#started.add(booking);
    const withdraw = listen(operation, () => this.#release(booking, endingOf(operation)));
    state.booking ??= booking;
    try {
      operation.start();
    } catch (error) {
      if (!operation.running && !operation.completed) {
        withdraw();
        state.booking = undefined;
        this.#release(booking, { state: "failed", error });
      }
      throw error;
    }
  }

  #release(booking: Booking, ending: Ending): void {
    this.#booked.delete(booking);
    this.#started.delete(booking);
    booking.end(ending);
    this.stage.advance();
  }
}
