import { expect, it } from 'vitest';
import { describeWithStack } from '../../support/stack.js';
import { payments, windowsSetup } from '../../support/stream-windows.js';

describeWithStack('millrace score: windows', () => {
  it("gives a batch's values for two keys over three partitions, in a backlog and then live", async () => {
    const { produce, score, scored, expectExact } = await windowsSetup(3);
    const events = payments(1510);
    await produce(events.slice(0, 1500));
    const scorer = score();
    await scored(1500);
    for (const event of events.slice(1500)) await produce([{ ...event, n_1h: -1 }]);
    await expectExact(events);
    expect((await scorer.stop()).windows).toMatchObject({ keys: 30, late: 0, shortWindows: 0 });
  });
});
