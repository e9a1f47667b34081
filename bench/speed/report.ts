/* Prints each result as it comes, and all of them as one table at the end. */
import { cpus } from 'node:os';
import { formatTable } from '../../ml/columns/table.js';
import { WARM_UP, type Timing } from './measure.js';
import type { Options } from './options.js';

export interface Verdict {
  readonly text: string;
  readonly isMet: boolean;
}

const WIDTHS = [20, 22, 26];

const rounded = (value: number): string =>
  value.toLocaleString('en', value < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });

export function duration({ seconds, runs }: Timing): string {
  const [perSecond, unit] = seconds < 1e-3 ? [1e6, 'µs'] : seconds < 1 ? [1e3, 'ms'] : [1, 's'];
  return `${rounded(seconds * perSecond)} ${unit} (${runs} ${runs === 1 ? 'run' : 'runs'})`;
}

function verdict(isMet: boolean, found: string, target: string): Verdict {
  return { isMet, text: `${found}, ${isMet ? 'met' : 'MISSED'} (${target})` };
}

export function atLeast(ratio: number, least: number): Verdict {
  return verdict(ratio >= least, `${rounded(ratio)}×`, `at least ${rounded(least)}`);
}

export function atMost(value: number, most: number, unit: string): Verdict {
  return verdict(value <= most, rounded(Number(value.toFixed(4))) + unit, `at most ${rounded(most)}`);
}

export class Report {
  private readonly lines: string[][] = [];
  private readonly verdicts: Verdict[] = [];
  private title = '';

  constructor({ rows, threads, repeats, seconds }: Options) {
    console.log(
      [
        `${rows.toLocaleString('en')} rows. ${threads} threads on ${cpus()[0].model.trim()}, Node ${process.versions.node}.`,
        `Each time is the median of up to ${repeats} runs: whoever would need over ${seconds} s for them makes fewer.`,
        `Fits first warm up on ${100 * WARM_UP.share}% of the rows, and beside peers on all of them too, boosting with ${WARM_UP.trees} trees.`,
        "A peer's ratio is its time over Millrace's.",
      ].join('\n'),
    );
  }

  begin(title: string): void {
    this.title = title;
    console.log(`\n${title}`);
  }

  add(by: string, [time = '', note = '']: readonly string[], verdicts: readonly Verdict[] = []): void {
    const cells = [by, time, note, verdicts.map(({ text }) => text).join('; ')];
    console.log(`  ${cells.map((cell, i) => cell.padEnd(WIDTHS.at(i) ?? 0)).join('')}`.trimEnd());
    this.lines.push([this.title, ...cells]);
    this.verdicts.push(...verdicts);
    this.title = '';
  }

  printSummary(): void {
    console.log(
      `\n${formatTable(['Work', 'By', 'Time', 'Quality', 'Targets'], this.lines, { widest: 100 })}`,
    );
    const met = this.verdicts.filter(({ isMet }) => isMet).length;
    console.log(`\n${met} of ${this.verdicts.length} targets are met.`);
  }
}
