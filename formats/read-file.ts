/* One file of any format, which its first bytes tell. A format's library is loaded only when it is needed. */
import { escapeControls, InputError } from '../core/errors.js';
import type { ByteSource } from '../infra/object-store/open-store.js';
import type { ScalarType, Schema } from '../ml/columns/schema.js';
import { Frame } from '../ml/frame/frame.js';
import { gunzipped } from './binary/gzip.js';
import { peeking } from './binary/peek.js';
import { formatRefusal } from './detect.js';
import { fileWarnings, type Findings, type ReadSource } from './findings.js';
import { PartitionStore, readingBudget } from './partition-store.js';
import { readText } from './read-text.js';
import type { ReadContext, ReadOptions, Watching } from './reading.js';

export interface ReadFromOptions extends ReadOptions, Watching {
  /** Columns whose type is given, not inferred. A name that the file lacks is ignored. */
  readonly types?: ReadonlyMap<string, ScalarType>;
  readonly onWarning?: (message: string) => void;
}

type Reader = (source: ByteSource, reading: ReadContext) => Promise<Schema>;

const refusing = (what: string, remedy: string) => (): never => {
  throw formatRefusal(what, remedy);
};

const loadArrow = async (): Promise<Reader> => (await import('./arrow/read.js')).readArrow;

/* eslint-disable no-control-regex -- these match bytes, one to a character */
const GZIP = /^\x1f\x8b/;
const BINARY: readonly (readonly [signature: RegExp, load: () => Promise<Reader>])[] = [
  [/^PAR1[\x00-\x08\x15\x16\x19\x26]/, async () => (await import('./parquet/read.js')).readParquet],
  [/^(ARROW1\0|\xff{4})/, loadArrow],
  // Before Arrow 0.15, a stream began with the length of its schema, and then the schema's small first offset.
  [/^[^]{3}\0[\x04\x08\x0c\x10\x14\x18]\0{3}[^]{0,4}[\x08\x0a\x0c]\0/, loadArrow],
  [/^PK\x03\x04/, async () => (await import('./xlsx/read.js')).readXlsx],
  [/^FEA1\0/, refusing('a Feather file of version 1', 'Write it again with a newer pandas or R.')],
  [GZIP, refusing('compressed twice', 'Unpack it once.')],
];
/* eslint-enable no-control-regex */

async function readUnpacked(start: string, source: ByteSource, reading: ReadContext): Promise<Schema> {
  const load = BINARY.find(([signature]) => signature.test(start))?.[1];
  return (load ? await load() : readText)(source, reading);
}

function readAny(source: ByteSource, reading: ReadContext): Promise<Schema> {
  return peeking(source, (start, peeked) =>
    GZIP.test(start)
      ? peeking(gunzipped(peeked), (inner, unpacked) => readUnpacked(inner, unpacked, reading))
      : readUnpacked(start, peeked, reading),
  );
}

export function typesWith(
  types: ReadFromOptions['types'],
  asText: readonly string[] = [],
): Map<string, ScalarType> {
  return new Map([...(types ?? []), ...asText.map((name) => [name, 'string'] as const)]);
}

export async function readFrom(source: ByteSource, options: ReadFromOptions = {}): Promise<Frame> {
  const store = new PartitionStore(readingBudget());
  try {
    const types = new Map([...Object.entries(options.columnTypes ?? {}), ...(options.types ?? [])]);
    const findings: Findings = { doubts: [], lines: [] };
    const schema = await readAny(source, { ...options, options, types, store, findings });
    for (const warning of fileWarnings([{ location: source.name, findings }])) options.onWarning?.(warning);
    const table: ReadSource = { ...store.source(schema), findings };
    return Frame.of(table);
  } catch (error) {
    store.clear();
    // A SetupError names its location already.
    if (!(error instanceof InputError) || error.name === 'SetupError') throw error;
    throw new InputError(`${escapeControls(source.name)}: ${error.message}`);
  }
}
