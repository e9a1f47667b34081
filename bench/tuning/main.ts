/* Compares searches by their median regret. It measures no time, so it may run on a busy machine. */
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { cachedVenv, parseRequirements } from '../../infra/local-stack/python.js';
import { formatTable } from '../../ml/columns/table.js';
import { fmin } from '../../ml/tuning/fmin.js';
import { spaceFromJson } from '../../ml/tuning/written-space.js';
import { Peers } from './peers.js';
import { PROBLEMS, type Problem } from './problems.js';

const [TRIALS, SEEDS] = [100, 21];

const requirements = parseRequirements(await readFile(new URL('requirements.txt', import.meta.url), 'utf8'));
const peers = new Peers(join(await cachedVenv({ name: 'bench-searches', requirements }), 'python'));

type Searcher = (problem: Problem, seed: number) => Promise<number>;
const ours =
  (algo: 'tpe' | 'random'): Searcher =>
  async ({ space, regret }, seed) =>
    (
      await fmin({
        fn: (params) => regret(params as never),
        space: spaceFromJson(space),
        algo,
        maxEvals: TRIALS,
        seed,
      })
    ).loss;
const peer =
  (name: string): Searcher =>
  ({ space, regret }, seed) =>
    peers.search(name, space, regret, seed, TRIALS);
const SEARCHERS = {
  Random: ours('random'),
  Hyperopt: peer('Hyperopt'),
  Optuna: peer('Optuna'),
  Millrace: ours('tpe'),
};

async function medianRegret(searcher: Searcher, problem: Problem): Promise<number> {
  const regrets: number[] = [];
  for (let seed = 0; seed < SEEDS; seed++) regrets.push(await searcher(problem, seed));
  return regrets.sort((a, b) => a - b)[SEEDS >> 1];
}

const medians = new Map<string, number[]>();
try {
  for (const [name, problem] of Object.entries(PROBLEMS)) {
    console.error(`Searching ${name}…`);
    const row: number[] = [];
    for (const searcher of Object.values(SEARCHERS)) row.push(await medianRegret(searcher, problem));
    medians.set(name, row);
  }
} finally {
  peers.close();
}

const rows = [...medians.values()];
medians.set(
  'Geometric mean',
  rows[0].map((_, i) => rows.reduce((product, row) => product * row[i] ** (1 / rows.length), 1)),
);
const lines = Array.from(medians, ([name, row]) => [
  name,
  ...row.map((regret) => Number(regret.toPrecision(3))),
]);
console.log(
  `Median regret after ${TRIALS} trials, over ${SEEDS} seeds.\n\n${formatTable(['Problem', ...Object.keys(SEARCHERS)], lines)}`,
);
