import type { Meta } from "@storybook/react-vite";
import { useMachine } from "@xstate/react";
import { createPlan, runOf } from "planchart";
import { RunView } from "planchart/view";
import { type ReactElement, useState } from "react";
import { assertEvent, assign, sendTo, setup } from "xstate";
import { Choice } from "./parts/choice.js";
import { work } from "./parts/work.js";

const CARDS = ["valid", "expired"] as const;
type Card = (typeof CARDS)[number];

const payment = createPlan({ id: "payment", types: {} as { input: Card } })
  .task("hold stock", (body) => work(700, body))
  .task("fraud check", (body) => work(1100, body))
  .task("charge", {
    needs: ["hold stock", "fraud check"],
    async run(body) {
      await work(1500, body);
      if (body.input === "expired") throw new Error("The card has expired");
    },
  })
  .task("settle stock", {
    after: "charge",
    cleanup: true,
    run: ({ get }) =>
      get("charge").then(
        () => "The teapot is on its way",
        () => "The teapot is back on the shelf",
      ),
  });

const checkout = setup({
  types: {
    context: {} as { note: string | undefined },
    events: {} as { type: "pay"; card: Card } | { type: "abandon" } | { type: "back" },
  },
  actors: { payment: payment.machine },
}).createMachine({
  context: { note: undefined },
  initial: "cart",
  states: {
    cart: { entry: assign({ note: "One teapot, €24" }), on: { pay: "paying" } },
    paying: {
      invoke: {
        id: "payment",
        src: "payment",
        input({ event }) {
          assertEvent(event, "pay");
          return event.card;
        },
        // A failed or cancelled run ends here too, with its report as the output.
        onDone: (["done", "failed", "cancelled"] as const).map((status) => ({
          guard: ({ event }) => event.output.status === status,
          target: { done: "paid", failed: "declined", cancelled: "abandoned" }[status],
          actions: assign({ note: ({ event }) => event.output.results["settle stock"] }),
        })),
      },
      // Leaving the state would stop the plan at once. The event lets its cleanup run.
      on: { abandon: { actions: sendTo("payment", { type: "cancel" }) } },
    },
    paid: { on: { back: "cart" } },
    declined: { on: { back: "cart" } },
    abandoned: { on: { back: "cart" } },
  },
});

function Checkout(): ReactElement {
  const [state, send] = useMachine(checkout);
  const [card, setCard] = useState<Card>("valid");
  // The child goes when its state is left, and the view should outlast it.
  const [child, setChild] = useState(state.children.payment);
  if (state.children.payment && state.children.payment !== child) setChild(state.children.payment);

  const on = (event: Parameters<typeof send>[0]) => ({
    disabled: !state.can(event),
    onClick: () => send(event),
  });
  return (
    <>
      <section className="card">
        <div className="row">
          <button type="button" className="primary" {...on({ type: "pay", card })}>
            Pay
          </button>
          <button type="button" {...on({ type: "abandon" })}>
            Abandon
          </button>
          <button type="button" {...on({ type: "back" })}>
            Back to the cart
          </button>
          <Choice label="Card" options={CARDS} value={card} onChange={setCard} />
          <output>{state.context.note}</output>
        </div>
        <ul className="steps" aria-label="States of the checkout">
          {Object.keys(checkout.states).map((name) => (
            <li key={name} aria-current={name === state.value}>
              {name}
            </li>
          ))}
        </ul>
      </section>
      <RunView run={child && runOf(child)} height={620} />
    </>
  );
}

export default {
  title: "Checkout machine",
  component: Checkout,
  parameters: {
    hint: "Pay with each card, and abandon a payment midway. An ordinary XState machine invokes the plan, and picks its next state from the report.",
  },
} satisfies Meta;

export const CheckoutMachine = { name: "Checkout machine" };
