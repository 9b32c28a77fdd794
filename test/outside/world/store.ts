import type { RecordStore } from "planchart/persist";
import type { Restart } from "../scenario/scenario.js";
import { never, type Process } from "./process.js";
import type { World } from "./world.js";

/** The records of one run, in memory. Its writes take time, fail in an outage, and can be torn. */
export class Disk {
  #records: string[] = [];
  #underWay: string | undefined;
  #failsUntil = 0;

  constructor(private readonly world: World) {}

  failFor(ms: number): void {
    this.#failsUntil = this.world.clock.now() + ms;
  }

  crash(leaves: Restart["leaves"]): void {
    const record = this.#underWay;
    this.#underWay = undefined;
    if (!record || !leaves) return;
    this.#records.push(leaves === "all" ? record : record.slice(0, record.length / 2));
  }

  /** The store as one process sees it. Only one process at a time is launched, so it needs no lock. */
  storeFor(process: Process): RecordStore {
    const write = async (record: string | undefined, change: () => void) => {
      if (process.hasCrashed) await never();
      this.#underWay = record;
      await process.sleep(this.world.scenario.store?.ms);
      if (process.hasCrashed) await never();
      this.#underWay = undefined;
      if (this.world.clock.now() < this.#failsUntil) throw new Error("The disk is full.");
      change();
    };
    const log = {
      read: () => [...this.#records],
      append: (record: string) => write(record, () => this.#records.push(record)),
      replace: (records: Iterable<string>) =>
        write(undefined, () => {
          this.#records = [...records];
        }),
      close: async () => {},
    };
    return { open: async () => log } as unknown as RecordStore;
  }
}
