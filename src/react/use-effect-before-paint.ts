import { useEffect, useLayoutEffect } from "react";

/** React 18 warns of a layout effect on a server. */
export const useEffectBeforePaint: typeof useEffect = (effect, dependencies) =>
  (typeof document === "undefined" ? useEffect : useLayoutEffect)(effect, dependencies);
