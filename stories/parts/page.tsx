/// <reference types="vite/client" />
import type { Decorator } from "@storybook/react-vite";
import "./page.css";

const SOURCES = import.meta.glob<string>("../*.stories.tsx", {
  query: "?raw",
  import: "default",
  eager: true,
});

/** Puts a story between its `hint` parameter, which says what to try, and its source. */
export const withPage: Decorator = (Story, { title, parameters }) => {
  const file = String(parameters.fileName).split("/").at(-1);
  return (
    <main className="page">
      <header>
        <h1>{title}</h1>
        <p>{parameters.hint}</p>
      </header>
      <Story />
      <details className="source">
        <summary>Source: stories/{file}</summary>
        <pre>{SOURCES[`../${file}`]}</pre>
      </details>
    </main>
  );
};
