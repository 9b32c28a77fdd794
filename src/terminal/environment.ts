/** What `showRun` uses of a stream. Any writable stream of Node fits. */
export interface TerminalStream {
  write(text: string): unknown;
  readonly isTTY?: boolean | undefined;
  readonly columns?: number | undefined;
  readonly rows?: number | undefined;
  hasColors?(): boolean;
}

interface NodeProcess {
  readonly stdout: TerminalStream;
  readonly stderr: TerminalStream;
  readonly env: Record<string, string | undefined>;
  on(event: "exit", listener: () => void): unknown;
  off(event: "exit", listener: () => void): unknown;
}

/** It is undefined in a browser, where a terminal emulator can be the stream. */
export const nodeProcess = (): NodeProcess | undefined =>
  (globalThis as { process?: NodeProcess }).process;

/** A CI service may give its jobs a terminal, but what it keeps of their output is a log. */
const isInCi = (): boolean => !["", "0", "false"].includes(nodeProcess()?.env.CI ?? "");

export const canRedraw = (stream: TerminalStream): boolean =>
  stream.isTTY === true && nodeProcess()?.env.TERM !== "dumb" && !isInCi();

export const canColor = (stream: TerminalStream): boolean =>
  canRedraw(stream) && !nodeProcess()?.env.NO_COLOR && (stream.hasColors?.() ?? true);

/** The streams that write to the same screen as this one, which is the first of them. */
export function streamsOnScreenOf(stream: TerminalStream): TerminalStream[] {
  const standard = [nodeProcess()?.stdout, nodeProcess()?.stderr];
  if (!standard.includes(stream)) return [stream];
  return [stream, ...standard.filter((it): it is TerminalStream => it !== stream && !!it?.isTTY)];
}

export interface Size {
  columns: number;
  rows: number;
}

/** A terminal that has not been told its size reports 0. */
export const sizeOf = ({ columns, rows }: TerminalStream): Size => ({
  columns: columns || 80,
  rows: rows || 24,
});
