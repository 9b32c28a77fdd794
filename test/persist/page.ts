// What the browser tests call in a page.
import { createPlan } from "planchart";
import { indexedDbStore, openRun } from "planchart/persist";
import { storeContract } from "./store-contract.js";

const store = indexedDbStore("uploads");
const CHUNKS = 5;

/** Each chunk is a request, and the server decides when to answer it. */
const plan = createPlan()
  .task("hash", async () => new Map([["bytes", new Uint8Array([await post("hash")])]]))
  .task("upload", {
    needs: "hash",
    async run({ results, resumeFrom = 0, checkpoint }) {
      for (let chunk = resumeFrom; chunk < CHUNKS; chunk++) {
        await post(`chunk-${chunk}`);
        checkpoint(chunk + 1);
        await opened.stored();
      }
      return results.hash.get("bytes")[0];
    },
  });

const post = async (path) =>
  (await fetch(`${location.hash.slice(1)}/${path}`, { method: "POST" })).status;
const show = (text) => document.querySelector("#root").replaceChildren(text);
let opened;

async function upload(options = {}) {
  opened = await openRun(plan, { store, key: "a.jpg", onWait: () => show("waiting"), ...options });
  show("uploading");
  void opened.done.then(({ status, results }) => show(`${status} ${results.upload}`));
}

Object.assign(globalThis, { store, storeContract, upload });
