import { expect, it } from 'vitest';
import { millrace } from '../../support/cli.js';
import { eventually, follow, headersOf, jsonOf } from '../../support/kafka.js';
import { protobufEvent, protobufRegistry } from '../../support/protobuf.js';
import { framed } from '../../support/schema-registry.js';
import { fit, scoringSetup } from '../../support/scoring.js';
import { describeWithStack, stackEnv } from '../../support/stack.js';

describeWithStack('Protobuf events', () => {
  it('are scored past events that name no schema, and shown by tail', async () => {
    const { from, to, publishLive, send, start } = await scoringSetup();
    const model = await fit();
    await publishLive(model);
    const flags = ['--schema-registry', (await protobufRegistry()).url];
    const bad = [framed(-5), framed(404), protobufEvent('sighting').subarray(0, -1)];
    const zeros = protobufEvent('zeros');
    await send([
      ...[...bad, protobufEvent('sighting'), protobufEvent('unset')].map((value) => ({ value })),
      {
        value: zeros.subarray(6),
        headers: [
          ['__value_schema_id', zeros.subarray(0, 6)],
          ['trace', 't'],
        ],
      },
    ]);

    const scorer = start({ flags: [...flags, '--keep', 'id,seen_at'] });
    const [predictions, dead] = [follow(to), follow(`${to}.dead`)];
    await eventually(() => expect([predictions.length, dead.length]).toEqual([2, 4]));
    await scorer.stop();
    expect(predictions.map(jsonOf)).toMatchObject([
      model.predict({ site: 'east', size: 70.5 }),
      model.predict({ site: 'north', size: 0 }),
    ]);
    expect(String(predictions[0].value)).toContain(
      '"id":9223372036854775807,"seen_at":"2024-05-06T07:08:09.123Z"',
    );
    expect(headersOf(predictions[1])).toEqual({ trace: 't' });
    const reasons = dead.map((letter) => headersOf(letter)['millrace-reason']);
    expect(reasons).toEqual(['unknown-schema', 'unknown-schema', 'not-protobuf', 'unscorable']);

    const { stdout } = await millrace(['tail', from, '--no-follow', ...flags], { env: stackEnv });
    expect(stdout).toContain(
      '\n{"id":9223372036854775807,"site":"east","size":70.5,"seen_at":"2024-05-06T07:08:09.123Z"}\n',
    );
  });
});
