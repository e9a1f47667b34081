/* The snippets that run a scorer. Each states an event, and fields of its prediction. The unit tests compile them. */
import { expect, test } from 'vitest';
import { LogisticRegression, Pipeline, read, StringIndexer, VectorAssembler } from '../../../index.js';
import { root, startNode } from '../../support/cli.js';
import { temporaryFolder } from '../../support/folder.js';
import { eventually, follow, jsonOf } from '../../support/kafka.js';
import { scoringSetup } from '../../support/scoring.js';
import { linkPackage, needsServers, SNIPPETS } from '../../support/snippets.js';
import { describeWithStack, stackEnv } from '../../support/stack.js';

const pipeline = new Pipeline({
  stages: [
    new StringIndexer({ inputCol: 'species', outputCol: 'label' }),
    new VectorAssembler({ inputCols: ['bill_length_mm', 'flipper_length_mm'], outputCol: 'features' }),
    new LogisticRegression({ regParam: 0.01 }),
  ],
});

describeWithStack('a snippet that needs servers', () => {
  test.each(SNIPPETS.filter(needsServers))('$place scores as it states, and stops', async (snippet) => {
    const { kafka, name, from, to, publishLive, send } = await scoringSetup();
    await publishLive(await pipeline.fit((await read(`${root}examples/penguins/penguins.csv`)).dropna()));
    await kafka.ensureTopic(to, { partitions: 1 });
    // Other tests share the servers.
    const code = snippet.code
      .replaceAll('penguins', name)
      .replaceAll('sightings', from)
      .replaceAll('species', to);
    const [, event, fields] = /^\/\/ In: +(.*)\n\/\/ Out: (.*),…\}$/m.exec(code);

    const cwd = linkPackage(temporaryFolder({ 'scorer.mjs': code }));
    const { child, finished } = startNode(['scorer.mjs'], { cwd, env: stackEnv });
    const predictions = follow(to);
    await send([{ value: event }]);
    await eventually(() => expect(predictions.map(jsonOf)).toMatchObject([JSON.parse(`${fields}}`)]));
    child.kill('SIGTERM');
    expect(await finished).toMatchObject({ code: 0 });
  });
});
