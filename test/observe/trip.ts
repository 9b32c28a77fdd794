import { createPlan } from "planchart";

/** `pay` fails at 30 ms. The hotel is then undone, and the flight's undo fails twice. */
export const defineTrip = ({ takes, fails }) =>
  createPlan({ id: "trip" })
    .task("flight", {
      run: takes(10),
      retry: { times: 1, delay: 2 },
      undo: fails(5, new Error("no refund")),
    })
    .task("hotel", { needs: "flight", run: takes(10), undo: takes(5) })
    .task("pay", { needs: "hotel", run: fails(10, new Error("declined")) })
    .task("logout", { cleanup: true, after: "pay", run() {} });
