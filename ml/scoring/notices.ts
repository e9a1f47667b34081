/* Warnings about rows that were scored all the same: unseen categories and keys, doubtful values, and none of the model's columns. */
import { quote, quoteAll } from '../../core/errors.js';
import { counted } from '../../core/phrases.js';

const MOST_WARNINGS = 10;
const MOST_UNSEEN_COLUMNS = 10;

export interface Unseen {
  count: number;
  readonly first: unknown;
}

export interface Notice {
  /** Equal for notices of the same problem, so that a long-lived scorer can give each once. */
  readonly about: string;
  readonly kind: 'no-known-field' | 'unseen' | 'unknown-key' | 'doubt';
  readonly message: string;
}

/** For a row with none of the model's columns. `wrapper` is the path of an object in it that has some. */
export function noKnownField(wrapper: string | undefined, inputs: readonly string[]): string {
  return wrapper === undefined
    ? `none of the model's columns. Give it ${quoteAll(inputs)}.`
    : `the model's columns only inside ${quote(wrapper)}. Take them out of it.`;
}

function addTo(totals: Map<string, Unseen>, column: string, { count, first }: Unseen): void {
  const before = totals.get(column);
  if (before) before.count += count;
  else totals.set(column, { count, first });
}

export class Notices {
  /** By input column: the values that were scored as a category that the fit never saw. */
  readonly unseen = new Map<string, Unseen>();
  /** By feature: the keys that its lookup's table lacks. */
  readonly unknownKeys = new Map<string, Unseen>();
  /** The rows that had none of the model's columns. */
  unknownRows = 0;
  private unknown?: { wrapper?: string; inputs: readonly string[] };
  /** By the start of the message, which names the column and not the value. */
  private readonly doubts = new Map<string, string>();

  warn(message: string): void {
    const [about] = message.split(' holds ', 1);
    if (this.doubts.size < MOST_WARNINGS && !this.doubts.has(about)) this.doubts.set(about, message);
  }

  get isEmpty(): boolean {
    return this.unknownRows + this.unseen.size + this.unknownKeys.size + this.doubts.size === 0;
  }

  addUnseen(column: string, unseen: Unseen): void {
    addTo(this.unseen, column, unseen);
  }

  addUnknownKeys(feature: string, keys: Unseen): void {
    addTo(this.unknownKeys, feature, keys);
  }

  addUnknownRows(count: number, wrapper: string | undefined, inputs: readonly string[]): void {
    this.unknownRows += count;
    if (this.unknown?.wrapper === undefined) this.unknown = { wrapper, inputs };
  }

  add(other: Notices): void {
    for (const [column, unseen] of other.unseen) this.addUnseen(column, unseen);
    for (const [feature, keys] of other.unknownKeys) this.addUnknownKeys(feature, keys);
    if (other.unknown) this.addUnknownRows(other.unknownRows, other.unknown.wrapper, other.unknown.inputs);
    other.doubts.forEach((message) => this.warn(message));
  }

  /** `noun` is what a row is called where it came from. */
  list(noun: 'row' | 'event'): Notice[] {
    const doubts = Array.from(this.doubts, ([about, message]): Notice => ({ about, kind: 'doubt', message }));
    return [...this.ofUnknownRows(noun), ...doubts, ...this.ofUnseen(noun), ...this.ofUnknownKeys(noun)];
  }

  private ofUnknownKeys(noun: string): Notice[] {
    return Array.from(this.unknownKeys, ([feature, { count, first }]): Notice => {
      const message = `feature ${quote(feature)} is missing in ${counted(count, noun)} whose key its table lacks, such as ${quote(first)}. If that is common, update the table and train again.`;
      return { about: `unknown key of ${feature}`, kind: 'unknown-key', message };
    });
  }

  private ofUnknownRows(noun: string): Notice[] {
    if (!this.unknown) return [];
    const { wrapper, inputs } = this.unknown;
    const [which, remedy] = [this.unknownRows === 1 ? 'It has' : 'One has', noKnownField(wrapper, inputs)];
    const message = `${counted(this.unknownRows, noun)} had no field that the model knows, so every value was missing. ${which} ${remedy}`;
    return [
      { about: `no known field${wrapper === undefined ? '' : ', wrapped'}`, kind: 'no-known-field', message },
    ];
  }

  private ofUnseen(noun: string): Notice[] {
    const notices = Array.from(this.unseen, ([column, { count, first }]): Notice => {
      const message = `column ${quote(column)} has a category that the fit never saw in ${counted(count, noun)}, such as ${quote(first)}. If that is common, train again.`;
      return { about: `unseen in ${column}`, kind: 'unseen', message };
    });
    const more = notices.splice(MOST_UNSEEN_COLUMNS).length;
    const message = `${counted(more, 'more column')} had categories that the fit never saw.`;
    return more > 0 ? [...notices, { about: 'more unseen', kind: 'unseen', message }] : notices;
  }
}
