/**
 * Where a run was started or a task was added: the values of `AsyncLocalStorage`, and the request.
 */
export interface AsyncContext {
  /**
   * Calls a function in this context: at once where the host allows it, and else in a microtask.
   */
  run(callback: () => void): void;
  /** Calls it at once in any case, and in this context where the host allows it. */
  runNow(callback: () => void): void;
}

interface Host {
  navigator?: { userAgent?: string };
  process?: { getBuiltinModule?(name: string): { AsyncResource?: AsyncResourceClass } | undefined };
}

type AsyncResourceClass = new (type: string) => { runInAsyncScope(callback: () => void): void };

const host = globalThis as Host;

/** Whether promises and timers belong to the request that made them, and die with it. */
export const hasRequestScopes: boolean = host.navigator?.userAgent === "Cloudflare-Workers";

// Looked up and not imported, so that the core loads and bundles anywhere.
const AsyncResource = hasRequestScopes
  ? undefined
  : host.process?.getBuiltinModule?.("async_hooks")?.AsyncResource;

class ResourceContext implements AsyncContext {
  readonly #resource = new (AsyncResource as AsyncResourceClass)("planchart");

  run(callback: () => void): void {
    this.#resource.runInAsyncScope(callback);
  }

  runNow(callback: () => void): void {
    this.run(callback);
  }
}

/** On every host, a promise's callback runs in the context that called `then`. */
class PromiseContext implements AsyncContext {
  #callbacks: (() => void)[] = [];
  #resume!: () => void;

  constructor() {
    this.#wait();
  }

  run(callback: () => void): void {
    this.#callbacks.push(callback);
    this.#resume();
  }

  runNow(callback: () => void): void {
    callback();
  }

  #wait(): void {
    void new Promise<void>((resolve) => {
      this.#resume = resolve;
    }).then(() => {
      this.#wait();
      for (const callback of this.#callbacks.splice(0)) callback();
    });
  }
}

export const captureContext = (): AsyncContext =>
  AsyncResource ? new ResourceContext() : new PromiseContext();
