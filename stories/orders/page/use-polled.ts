import { useEffect, useMemo, useState } from "react";
import { request } from "./api.js";

const INTERVAL = 500;

/** The JSON at a path, kept current. It keeps its identity for as long as it is the same. */
export function usePolled<Data>(path: string): { data?: Data | undefined; error?: unknown } {
  const [text, setText] = useState<string>();
  const [error, setError] = useState<unknown>();
  useEffect(() => {
    let isWanted = true;
    let timer: ReturnType<typeof setTimeout> | undefined;
    async function poll(): Promise<void> {
      const [reply] = await Promise.allSettled([request(path)]);
      if (!isWanted) return;
      if (reply.status === "fulfilled") setText(JSON.stringify(reply.value));
      setError(reply.status === "rejected" ? reply.reason : undefined);
      timer = setTimeout(poll, INTERVAL);
    }
    void poll();
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [path]);
  return { data: useMemo(() => text && JSON.parse(text), [text]), error };
}
