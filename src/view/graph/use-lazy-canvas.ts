import { useEffect, useState } from "react";
import type { Canvas } from "./canvas.js";

/**
 * Loads the canvas once mounted. React Flow is an ES module only, which `require` cannot load on
 * every Node 20, so a server must never ask for it. `Suspense` would hold it back for 300 ms.
 */
export function useLazyCanvas(): typeof Canvas | undefined {
  const [loaded, setLoaded] = useState<{ Canvas: typeof Canvas } | { error: unknown }>();
  useEffect(() => {
    import("./canvas.js").then(setLoaded, (error: unknown) => setLoaded({ error }));
  }, []);
  if (loaded && "error" in loaded) throw loaded.error;
  return loaded?.Canvas;
}
