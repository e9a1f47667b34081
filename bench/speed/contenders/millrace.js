/* The built package, through its public interface. This is plain JavaScript, so that no loader stands in between. */
import { performance } from 'node:perf_hooks';
import process from 'node:process';
import { createInterface } from 'node:readline';
import * as millrace from '../../../dist/index.js';

const stageOf = ({ type, ...params }) => new millrace[type](params);

let frame, model, rows;

const itemsOf = (expressions) => Object.entries(expressions).map(([name, text]) => `${text} AS ${name}`);
const computed = (expressions) => frame.selectExpr(itemsOf(expressions));

const actions = {
  async load({ path, clean }) {
    frame = await millrace.read(path);
    if (clean) frame = frame.select(clean.select).dropna();
    rows = await frame.collect(1000);
  },
  async fit({ stages, share }) {
    const pipeline = new millrace.Pipeline({ stages: stages.map(stageOf) });
    model = await pipeline.fit(share < 1 ? frame.sample(share, 1) : frame);
  },
  evaluate: ({ evaluator }) => stageOf(evaluator).evaluate(model.transform(frame)),
  predict({ events }) {
    let sum = 0;
    for (let event = 0; event < events; event++) sum += model.predict(rows[event % rows.length]).prediction;
    return sum;
  },
  async compute({ expressions }) {
    let cells = 0;
    // The public actions would each add work of their own, such as making objects or statistics.
    for await (const { rows: count, columns } of computed(expressions).partitions())
      cells += count * columns.length;
    return cells;
  },
  async checksum({ expressions }) {
    const results = computed(expressions);
    const terms = results.schema.map(
      ({ name, type }) => `nvl(${type === 'string' ? 'length' : 'double'}(${name}), 0)`,
    );
    return (await results.selectExpr(`${terms.join(' + ')} AS sum`).describe()).columns[0].mean;
  },
  /** A model that takes raw events, or the same one without its expressions, for events that hold their results. */
  async prepareEvents({ expressions, areRaw }) {
    const sql = new millrace.SQLTransformer({
      statement: `SELECT *, ${itemsOf(expressions).join(', ')} FROM __THIS__`,
    });
    const raw = frame.sample(0.01, 1);
    const prepared = sql.transform(raw);
    const { schema } = prepared.select(Object.keys(expressions));
    const texts = schema.filter(({ type }) => type === 'string').map(({ name }) => name);
    const indexed = (name) => (texts.includes(name) ? `${name}_index` : name);
    const stages = [
      ...(areRaw ? [sql] : []),
      new millrace.StringIndexer({ inputCols: texts, outputCols: texts.map(indexed) }),
      new millrace.VectorAssembler({
        inputCols: Object.keys(expressions).map(indexed),
        outputCol: 'features',
      }),
      new millrace.LinearRegression({ labelCol: 'amount' }),
    ];
    model = await new millrace.Pipeline({ stages }).fit(areRaw ? raw : prepared);
    rows = await (areRaw ? raw : prepared).collect(1000);
  },
  peakBytes: () => process.resourceUsage().maxRSS * 1024,
};

for await (const line of createInterface(process.stdin)) {
  const request = JSON.parse(line);
  const start = performance.now();
  const value = await actions[request.action](request);
  process.stdout.write(`${JSON.stringify({ seconds: (performance.now() - start) / 1000, value })}\n`);
}
