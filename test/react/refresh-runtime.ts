import runtime from "react-refresh/runtime";

// Before `react-dom` loads, as a development server does it.
runtime.injectIntoGlobalHook(window);

/** Registers a version of a module's component, as the code that a development server adds does. */
export function refreshTo(component) {
  runtime.register(component, "Page.tsx Page");
  runtime.performReactRefresh();
  return component;
}
