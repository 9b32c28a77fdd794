import { type ReactElement, useState } from "react";

/** Asks the stories' server for JSON, and throws what it says went wrong. */
export async function request<Value>(path: string, options: RequestInit): Promise<Value> {
  const response = await fetch(`/api/${path}`, options);
  if (response.ok) return response.json();
  const { message } = await response.json().catch(() => ({}));
  throw new Error(message ?? `The server answered ${response.status}.`);
}

/** While it is ticked, the server answers this browser's requests with 503. */
export function Outage(): ReactElement {
  const [isOn, setOn] = useState(() => document.cookie.includes("outage=on"));
  function change(next: boolean): void {
    // biome-ignore lint/suspicious/noDocumentCookie: not every browser has the Cookie Store API
    document.cookie = `outage=${next ? "on" : "off"}; path=/`;
    setOn(next);
  }
  return (
    <label>
      <input type="checkbox" checked={isOn} onChange={({ target }) => change(target.checked)} />
      Server outage
    </label>
  );
}
