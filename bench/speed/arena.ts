/* Where the contenders run: it installs the peers, starts each with the same threads, and ends them all. */
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cachedVenv, parseRequirements } from '../../infra/local-stack/python.js';
import { Contender } from './contender.js';
import type { Options, Peer } from './options.js';
import { Tables } from './tables.js';

export type Name = Peer | 'Millrace';

export interface Resources {
  readonly threads?: number;
  /** Millrace's budget. */
  readonly megabytes?: number;
}

const SCRIPTS = {
  Millrace: 'millrace.js',
  Spark: 'spark.py',
  'scikit-learn': 'scikit_learn.py',
  LightGBM: 'light_gbm.py',
  pandas: 'pandas_frames.py',
};

/** OpenBLAS's two would hold scikit-learn to an older processor's kernels. The others would send our runs elsewhere. */
const UNWANTED = /^(OPENBLAS_(CORETYPE|L2_SIZE)$|MILLRACE_|MLFLOW_)/;

export class Arena {
  readonly tables: Tables;
  isClosed = false;
  private readonly standing = new Map<Name, Contender>();
  private readonly started: Contender[] = [];
  private installed?: Promise<string>;

  constructor(
    readonly options: Options,
    readonly folder: string,
  ) {
    this.tables = new Tables(folder, options.rows, () => this.python());
  }

  environment({ threads = this.options.threads, megabytes }: Resources = {}): NodeJS.ProcessEnv {
    return {
      ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !UNWANTED.test(name))),
      MILLRACE_THREADS: String(threads),
      MILLRACE_MEMORY_MB: megabytes?.toString(),
      OMP_NUM_THREADS: String(threads),
      OPENBLAS_NUM_THREADS: String(threads),
    };
  }

  /** The one that stays from part to part, and so stays warm. */
  async contender(name: Name): Promise<Contender> {
    let contender = this.standing.get(name);
    if (!contender || contender.hasEnded) this.standing.set(name, (contender = await this.start(name)));
    return contender;
  }

  /** Gives `use` a new process, and ends it afterwards. */
  async withNew<T>(name: Name, resources: Resources, use: (contender: Contender) => Promise<T>): Promise<T> {
    const contender = await this.start(name, resources);
    return use(contender).finally(() => contender.close());
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all(this.started.map((contender) => contender.close()));
  }

  private async start(name: Name, resources?: Resources): Promise<Contender> {
    const program = name === 'Millrace' ? process.execPath : await this.python();
    const script = fileURLToPath(new URL(`contenders/${SCRIPTS[name]}`, import.meta.url));
    const env = this.environment(resources);
    const contender = new Contender(name, [program, script], { cwd: this.folder, env });
    this.started.push(contender);
    return contender;
  }

  private python(): Promise<string> {
    return (this.installed ??= this.install());
  }

  private async install(): Promise<string> {
    if (this.options.python) return this.options.python;
    const pinned = await readFile(new URL('../requirements.txt', import.meta.url), 'utf8');
    const venv = { name: 'bench-peers', requirements: parseRequirements(pinned), precompiled: true };
    return join(await cachedVenv(venv, { progress: console.error }), 'python');
  }
}
