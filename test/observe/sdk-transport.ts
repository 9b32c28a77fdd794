/** A transport for `@statelyai/sdk` that stays in memory. Like the real ones, it sends JSON. */
export function createTransport({ ready = true } = {}) {
  const messages = [];
  let onReady;
  const transport = {
    ready,
    send: (message) => void messages.push(JSON.parse(JSON.stringify(message))),
    onMessage: () => () => {},
    onReady(handler) {
      onReady = handler;
      if (transport.ready) handler();
      return () => {};
    },
    destroy() {},
  };
  function connect() {
    transport.ready = true;
    onReady();
  }
  return { transport, connect, messages };
}

/** What a viewer knows after some messages: each actor's parent, chart and latest snapshot. */
export function readMessages(messages) {
  const actors = new Map();
  for (const message of messages) {
    const kind = message.type.replace("@statelyai.system.", "");
    if (kind === "init") for (const actor of message.actors) actors.set(actor.sessionId, actor);
    if (kind === "actorRegistered") actors.set(message.sessionId, { ...message });
    if (kind === "actorSnapshot") actors.get(message.sessionId).snapshot = message.snapshot;
  }
  const all = [...actors.values()];
  return {
    tree: all.map(({ actorId, parentSessionId }) => [
      actors.get(parentSessionId)?.actorId,
      actorId,
    ]),
    actor: (name) => all.findLast(({ actorId }) => actorId === name),
  };
}
