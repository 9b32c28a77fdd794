import { createBrowserReceiver } from "@statelyai/inspect";

// Stands in for the hosted inspector, and keeps what it is sent.
globalThis.received = [];
createBrowserReceiver().subscribe((event) => globalThis.received.push(event));
