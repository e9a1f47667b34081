/*
 * Millrace and each peer run in a process of their own. Each takes a request as a line of JSON, times it by its own
 * clock, and answers with a line.
 */
import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { z } from 'zod';
import type { Recipe } from './workloads.js';

export type Request =
  | ({ action: 'load'; path: string } & Pick<Recipe, 'clean' | 'split'>)
  | { action: 'fit'; stages: Recipe['stages']; share: number }
  | { action: 'evaluate'; evaluator: Recipe['evaluate'][0] }
  | { action: 'predict'; events: number }
  | { action: 'compute' | 'checksum'; expressions: Readonly<Record<string, string>> }
  | { action: 'prepareEvents'; expressions: Readonly<Record<string, string>>; areRaw: boolean }
  | { action: 'save'; path: string }
  | { action: 'peakBytes' };

const reply = z.object({ seconds: z.number(), value: z.number().nullish() });
export type Reply = z.infer<typeof reply>;

const KEPT_LOG = 2000;

export class Contender {
  private readonly child;
  private readonly lines: AsyncIterator<string>;
  private readonly ended: Promise<unknown>;
  private readonly latest = new Map<Request['action'], string>();
  private log = '';

  constructor(
    private readonly name: string,
    [program, ...args]: readonly string[],
    options: { cwd: string; env: NodeJS.ProcessEnv },
  ) {
    this.child = spawn(program, args, options);
    const note = (text: Buffer | Error): void => void (this.log = (this.log + String(text)).slice(-KEPT_LOG));
    this.child.on('error', note).stderr.on('data', note);
    this.child.stdin.on('error', note);
    this.ended = new Promise((resolve) => this.child.on('close', resolve));
    this.lines = createInterface(this.child.stdout)[Symbol.asyncIterator]();
  }

  get hasEnded(): boolean {
    return this.child.stdout.readableEnded;
  }

  async ask(request: Request): Promise<Reply> {
    const line = JSON.stringify(request);
    if (request.action === 'load') this.latest.clear();
    this.latest.set(request.action, line);
    this.child.stdin.write(`${line}\n`);
    const answer = await this.lines.next();
    if (!answer.done) return reply.parse(JSON.parse(answer.value));
    await this.ended;
    throw new Error(`${this.name} ended in the middle of "${request.action}":\n${this.log}`);
  }

  /** For what is not timed: asks only if the contender does not hold that table or that model already. */
  async ensure(request: Request): Promise<void> {
    if (this.latest.get(request.action) !== JSON.stringify(request)) await this.ask(request);
  }

  async close(): Promise<void> {
    this.child.kill();
    await this.ended;
  }
}
