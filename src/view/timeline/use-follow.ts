import { type RefObject, useLayoutEffect, useRef, useState } from "react";

interface Follow {
  isFollowing: boolean;
  setFollowing(isFollowing: boolean): void;
  /** Takes the list's present position for the view's own doing, and not the user's. */
  acceptPosition(): void;
  /** For the list's `scroll` event. Returns whether it was the user who scrolled. */
  onScroll(): boolean;
}

/** Keeps a list scrolled to `top`, until the user scrolls it. */
export function useFollow(list: RefObject<HTMLElement | null>, top: number | undefined): Follow {
  const [isFollowing, setFollowing] = useState(true);
  const expectedTop = useRef(0);

  function hasUserScrolled({ scrollTop, scrollHeight, clientHeight }: HTMLElement): boolean {
    // The browser scrolls a list back when it gets shorter.
    return Math.abs(scrollTop - Math.min(expectedTop.current, scrollHeight - clientHeight)) > 2;
  }

  function acceptPosition(): void {
    expectedTop.current = list.current?.scrollTop ?? 0;
  }

  const wasFollowing = useRef(false);
  useLayoutEffect(() => {
    const element = list.current;
    if (element && isFollowing && top !== undefined) {
      // A `scroll` event may still be on its way.
      if (wasFollowing.current && hasUserScrolled(element)) return;
      element.scrollTop = top;
      acceptPosition();
    }
    wasFollowing.current = isFollowing;
  });

  return {
    isFollowing,
    setFollowing,
    acceptPosition,
    onScroll() {
      const isUser = !!list.current && hasUserScrolled(list.current);
      if (isUser) setFollowing(false);
      else acceptPosition();
      return isUser;
    },
  };
}
