import { type BodyContext, PlanError } from "../index.js";

/** All of a topic's values, its first, or the only one that a task has. */
export type WayToRead = "all" | "first" | "only";

/** Passes what one read of a run brings on to a body, which may ask for it sooner or later. */
export class Relay {
  /** Whether it has only the first value of a topic that may have more. */
  isPartial = false;
  readonly #values: unknown[] = [];
  readonly #waiters: { how: "get" | "stream"; wake(): void }[] = [];
  #end: { error?: unknown } | undefined;

  constructor(private readonly onWait: () => void) {}

  /** How the body is waiting for it, if it is. */
  get waiting(): "get" | "stream" | undefined {
    return this.#waiters[0]?.how;
  }

  async fill(context: BodyContext, name: string, way: WayToRead): Promise<void> {
    try {
      if (way === "all") {
        for await (const value of context.stream(name)) this.#add(value);
        this.#end ??= {};
      } else {
        this.#add(await context.get(name));
        if (way === "only") this.#end ??= {};
        else this.isPartial = true;
      }
      this.#wakeAll();
    } catch (error) {
      this.close(error);
      throw error;
    }
  }

  close(error: unknown): void {
    this.#end ??= { error };
    this.#wakeAll();
  }

  get(): Promise<unknown> {
    const value = this.#at(0, "get").then((found) => {
      if (found) return found.value;
      throw new PlanError("no-value", "The topic closed with no value.");
    });
    value.catch(() => {});
    return value;
  }

  async *stream(): AsyncGenerator<unknown> {
    for (let index = 0; ; index++) {
      const found = await this.#at(index, "stream");
      if (!found) return;
      yield found.value;
    }
  }

  async #at(index: number, how: "get" | "stream"): Promise<{ value: unknown } | undefined> {
    while (index >= this.#values.length && !this.#end) {
      await new Promise<void>((wake) => {
        this.#waiters.push({ how, wake });
        this.onWait();
      });
    }
    if (index < this.#values.length) return { value: this.#values[index] };
    if (this.#end && "error" in this.#end) throw this.#end.error;
    return undefined;
  }

  #add(value: unknown): void {
    this.#values.push(value);
    this.#wakeAll();
  }

  #wakeAll(): void {
    for (const { wake } of this.#waiters.splice(0)) wake();
  }
}
