import { expect, it } from 'vitest';
import { soak } from '../../soak/soak.js';
import { describeWithStack } from '../../support/stack.js';

describeWithStack('a short soak', () => {
  it('loses and doubles no event over kills and freezes of scorers and brokers', async () => {
    const { counts } = await soak({ events: 300_000, faults: 8, seed: 2 });
    expect(counts).toEqual({ once: 300_000, lost: 0, doubled: 0, misplaced: 0 });
  });
});
