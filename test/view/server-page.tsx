import { RunView } from "planchart/view";
import { hydrateRoot } from "react-dom/client";
import { renderToString } from "react-dom/server";

export { createPlan } from "planchart";
export const render = (props) => renderToString(<RunView {...props} />);
export const hydrate = (element, props) => hydrateRoot(element, <RunView {...props} />);
