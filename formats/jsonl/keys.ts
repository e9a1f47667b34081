/* Keys that differ only in case, surrounding spaces or Unicode form are one column, unless some row has two of them. */
import { quote } from '../../core/errors.js';
import { looseForm } from '../../ml/spelling/names.js';
import type { Doubt } from '../findings.js';
import { KeyForm } from './key-form.js';

export interface KeyedColumn {
  /** The first is the column's name. */
  readonly keys: string[];
  readonly form: KeyForm;
  lastRecord?: number;
}

export class Keys {
  readonly columns: KeyedColumn[] = [];
  readonly doubts: Doubt[] = [];
  /** The loose forms of keys that were taken for one, and then met in a row. */
  readonly clashes = new Set<string>();
  private readonly byKey = new Map<string, KeyedColumn>();
  private readonly byLooseForm = new Map<string, KeyedColumn>();

  /** Keys whose loose form is in `apart` are never joined. */
  constructor(
    private readonly apart: ReadonlySet<string>,
    private readonly present: (value: unknown) => unknown,
  ) {}

  formOf(key: string, record: number, line: number): KeyForm {
    const column = this.byKey.get(key) ?? this.add(key, line);
    if (column.lastRecord === record) this.clashes.add(looseForm(key));
    column.lastRecord = record;
    return column.form;
  }

  get count(): number {
    return this.byKey.size;
  }

  private add(key: string, line: number): KeyedColumn {
    const loose = looseForm(key);
    let column = this.apart.has(loose) ? undefined : this.byLooseForm.get(loose);
    if (column) {
      const warning = `line ${line}: the key ${quote(key)} was read as ${quote(column.keys[0])}. If they are two columns, name both in columnTypes.`;
      this.doubts.push({ warning });
    } else this.columns.push((column = { keys: [], form: new KeyForm(this.present) }));
    column.keys.push(key);
    this.byKey.set(key, column);
    this.byLooseForm.set(loose, column);
    return column;
  }
}

/** The loose forms that several of these names have. */
export function sharedForms(names: Iterable<string>): string[] {
  const seen = new Set<string>();
  return [...new Set(names)].map(looseForm).filter((form) => seen.has(form) || !seen.add(form));
}
