import { expect, it } from 'vitest';
import { millrace, startMillrace } from '../../support/cli.js';
import { temporaryFolder } from '../../support/folder.js';
import { eventually, follow, jsonOf, uniqueName } from '../../support/kafka.js';
import { jsonLines } from '../../support/recipes.js';
import { fit, scoringSetup } from '../../support/scoring.js';
import { describeWithStack, stackEnv } from '../../support/stack.js';

async function run(args: string[], options = {}) {
  const { code, stdout, stderr } = await millrace(args, { env: stackEnv, ...options });
  expect(code, stderr).toBe(0);
  return stdout;
}

describeWithStack('millrace send, tail and dead-letters', () => {
  it('takes a file through the scorer, and replays its dead letters once each', async () => {
    const { from, to, publishLive, start } = await scoringSetup(2);
    await publishLive(await fit());
    const scorer = start({ flags: ['--keep', 'id'] });
    const cwd = temporaryFolder({
      'rows.csv': 'id,site,size\na,north,5\nb,west,70\nc,west,71\n',
      'lines.jsonl': '{bad \x1b\r\n\n{"id":9007199254740993,"site":"east","size":2}',
    });
    const sending = ['rows.csv', 'lines.jsonl'].map((file) =>
      run(['send', file, '--to', from, '--key', 'id'], { cwd }),
    );
    expect(await Promise.all(sending)).toEqual([3, 2].map((count) => `Sent ${count} events to ${from}.\n`));
    const [predictions, dead] = [follow(to), follow(`${to}.dead`)];
    await eventually(() => expect([predictions.length, dead.length]).toEqual([2, 3]));

    const [followed, full, listed] = await Promise.all([
      run(['tail', to, '--limit', '2']),
      run(['tail', `${to}.dead`, '--full', '--no-follow']),
      run(['dead-letters', 'list', to, '--limit', '1']),
    ]);
    expect(followed.split('\n').sort()).toEqual(
      ['', ...predictions.map(({ value }) => String(value))].sort(),
    );
    expect(predictions.map(({ key }) => String(key)).sort()).toEqual(['9007199254740993', 'a']);
    expect(jsonLines(full).find(({ key }) => key === null)).toMatchObject({
      value: '{bad \x1b',
      headers: { 'millrace-reason': 'not-json' },
    });
    expect(listed).toMatch(
      /^unscorable: 2 waiting, 0 replayed\n {2}events-.*"west".*\n\nnot-json: 1 waiting/,
    );

    await publishLive(await fit(40, ['west', 'north', 'east']));
    await scorer.logs('model loaded', { version: 2 });
    const replay = async (...flags) =>
      JSON.parse(await run(['dead-letters', 'replay', to, '--json', ...flags]));
    expect(await replay('--reason', 'unscorable')).toMatchObject({ replayed: 2, skipped: 0 });
    expect(await replay()).toMatchObject({ replayed: 1 });
    await eventually(() => expect([predictions.length, dead.length]).toEqual([4, 4]));
    expect(
      predictions
        .slice(2)
        .map((each) => [jsonOf(each).id, each.headers])
        .sort(),
    ).toEqual([
      ['b', []],
      ['c', []],
    ]);
    expect(JSON.parse(await run(['dead-letters', 'list', `${to}.dead`, '--json'])).reasons).toMatchObject([
      { reason: 'not-json', waiting: 1, replayed: 1 },
      { reason: 'unscorable', waiting: 0, replayed: 2, latest: [] },
    ]);
  });

  it('waits for a topic that is yet to be created', async () => {
    const topic = uniqueName('late');
    const tail = startMillrace(['tail', topic, '--limit', '1'], { env: stackEnv });
    await eventually(() => expect(tail.output.stderr).toContain('Waiting'));
    await run(['send', '-', '--raw', '--to', topic], { input: '{"a":1}\n' });
    expect(await tail.finished).toMatchObject({ code: 0, stdout: '{"a":1}\n' });
  });

  it('refuses a missing topic, file or key, and an event that is too large', async () => {
    const topic = uniqueName('absent');
    const refusals = [
      [['tail', topic, '--no-follow'], 'there is no topic'],
      [['send', 'absent.jsonl', '--to', topic], 'absent.jsonl'],
      [['send', '-', '--to', topic, '--key', 'idd'], 'Did you mean "id"', 'id,size\na,1\n'],
      [
        ['send', '-', '--raw', '--to', uniqueName('events')],
        'event 2 exceeds',
        `{}\n${'x'.repeat(2 ** 21)}\n`,
      ],
    ];
    const results = await Promise.all(
      refusals.map(([args, , input]) => millrace(args, { env: stackEnv, input })),
    );
    expect(results).toMatchObject(
      refusals.map(([, hint]) => ({ code: 2, stderr: expect.stringContaining(hint) })),
    );
  });
});
