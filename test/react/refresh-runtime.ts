import runtime from "react-refresh/runtime";

// Before `react-dom` loads, as a development server does it.
runtime.injectIntoGlobalHook(window);

let modules = 0;

/**
 * Stands for a new module. The function that it gives registers a version of the module's
 * component, as the code that a development server adds does.
 */
export function createModule() {
  const id = `Page${++modules}.tsx Page`;
  return (component) => {
    runtime.register(component, id);
    runtime.performReactRefresh();
    return component;
  };
}
