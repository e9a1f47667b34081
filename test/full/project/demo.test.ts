import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { shell } from '../../support/cli.js';
import { temporaryFolder } from '../../support/folder.js';
import { describeWithStack } from '../../support/stack.js';

describeWithStack('the demo', () => {
  test('trains on Temporal and S3, scores from Kafka across a retrain, catches a burst, and cleans up', async () => {
    const TMPDIR = temporaryFolder();
    const { code, stdout, stderr } = await shell('npm run demo', { env: { TMPDIR } });
    expect([code, stderr]).toEqual([0, '+ npm run demo\n']);
    expect(stdout).toMatch(/penguins@1 is live.*version 1: Adelie.*version 2: /s);
    expect(stdout).toMatch(/ (\d+) events in, \1 predictions out: \d+ by version 1, \d+ by version 2/);
    const burst = Array.from(stdout.matchAll(/(\d) in the hour before, fraud (\S+)/g), (found) =>
      found.slice(1).map(Number),
    );
    expect(burst.map(([before]) => before)).toEqual([0, 1, 2, 3, 4, 5]);
    expect([burst[0][1] < 0.5, burst[5][1] > 0.5]).toEqual([true, true]);
    expect(readdirSync(TMPDIR).filter((name) => name.startsWith('millrace'))).toEqual([]);
  });
});
