// An owner in a process of its own. Its argument is JSON, with a `folder`, or a `connection` and `options`.
import { open } from "node:fs/promises";
import pg from "pg";
import { fileStore } from "planchart/persist/node";
import { postgresStore } from "planchart/persist/postgres";
import { createOwner } from "./owner.js";

const { folder, connection, options } = JSON.parse(process.argv[2]);

/** The next write stores half of its bytes and fails, as when a network disk goes away. */
async function failNextWrite() {
  const file = await open(process.execPath);
  const prototype = Object.getPrototypeOf(file);
  await file.close();
  const { write } = prototype;
  prototype.write = async function (bytes, offset, length, position) {
    prototype.write = write;
    await this.write(bytes, offset, length >> 1, position);
    throw Object.assign(new Error("EIO: i/o error, write"), { code: "EIO" });
  };
}

function postgresOwner() {
  const pool = new pg.Pool(connection);
  const clients = new Set();
  pool.on("connect", (client) => clients.add(client));
  return createOwner(postgresStore(pool, options), () => {
    for (const client of clients) client.connection.stream.destroy(new Error("read ECONNRESET"));
  });
}

const owner = folder ? createOwner(fileStore(folder), failNextWrite) : postgresOwner();

process.on("message", async ({ name, args }) => {
  try {
    process.send({ value: await owner[name](...args) });
  } catch (error) {
    process.send({ error: `${error}` });
  }
});
process.on("disconnect", () => process.exit());
