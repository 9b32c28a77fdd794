/** How long an order waits for its approval, in ms. It is short, so that you can watch it pass. */
export const APPROVAL_DEADLINE = 120_000;

export const TAKE_OVER_AFTER = 5000;
