export const isKnown = (k) => false;
