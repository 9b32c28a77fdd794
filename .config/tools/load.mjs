/** Imports a package of this folder, once `shared("tools")` has installed it. */
export const load = (name) => import(name);
