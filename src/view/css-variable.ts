import type { CSSProperties } from "react";

/** A style that sets one CSS variable, for which React's types have no place. */
export const cssVariable = (name: `--pc-${string}`, value: string | number): CSSProperties => ({
  [name]: value,
});
