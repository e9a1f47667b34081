const [MINUTE_MS, HOUR_MS] = [60_000, 3_600_000];

/** How late an event may be, and still have whole windows. */
export function lateMarginMs({ reachMs }: { readonly reachMs: number }): number {
  return Math.max(MINUTE_MS, Math.min(reachMs, HOUR_MS), reachMs / 8);
}
