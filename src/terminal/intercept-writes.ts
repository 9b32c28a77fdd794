import type { TerminalStream } from "./environment.js";

// biome-ignore lint/suspicious/noControlCharactersInRegex: it matches a terminal's control sequences
const CONTROL_SEQUENCE = /\x1b\[[0-?]*[ -/]*[@-~]/g;

/** Enough of a chunk's end to hold its last character and the codes that follow that. */
const TAIL_LENGTH = 256;

/** Whether a chunk ends at the start of a line. It is undefined if the chunk has no text. */
export function endsLine(chunk: unknown): boolean | undefined {
  let tail = "";
  if (typeof chunk === "string") tail = chunk.slice(-TAIL_LENGTH);
  else if (chunk instanceof Uint8Array) tail = String.fromCharCode(...chunk.subarray(-TAIL_LENGTH));
  const text = tail.replace(CONTROL_SEQUENCE, "");
  return text === "" ? undefined : /\n\r?$/.test(text);
}

/** Calls `before` ahead of each write to a stream, until the returned function is called. */
export function interceptWrites(
  stream: TerminalStream,
  before: (chunk: unknown) => void,
): () => void {
  const { write } = stream;
  const wasOwn = Object.hasOwn(stream, "write");
  let isActive = true;
  function intercepted(this: unknown, ...given: unknown[]): unknown {
    if (isActive) before(given[0]);
    return Reflect.apply(write, this, given);
  }
  stream.write = intercepted;
  return () => {
    isActive = false;
    // If other code has wrapped `write` since, its wrapper stays, and calls through this one.
    if (stream.write !== intercepted) return;
    if (wasOwn) stream.write = write;
    else Reflect.deleteProperty(stream, "write");
  };
}
