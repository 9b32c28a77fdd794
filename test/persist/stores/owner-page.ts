// An owner in a page.
import { indexedDbStore } from "planchart/persist";
import { createOwner } from "./owner.js";

const connections = new Set();
const { transaction } = IDBDatabase.prototype;
IDBDatabase.prototype.transaction = function (...args) {
  connections.add(this);
  return transaction.apply(this, args);
};

/** A connection that is closed in this way gets no event. */
function dropConnection() {
  for (const connection of connections) connection.close();
}

const owner = createOwner(indexedDbStore("runs"), dropConnection);
Object.assign(globalThis, { owner, indexedDbStore });
