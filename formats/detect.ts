/* A text file's format, by its start. Names mislead, and standard input has none. */
import { InputError } from '../core/errors.js';
import type { TextFormat } from './reading.js';

const UNPACK = 'Unpack it first.';
const EXPORT = 'Export the data as CSV or Parquet.';
const ENCRYPTED_PARQUET = [
  'encrypted Parquet',
  'Decrypt it, and write it again without encryption.',
] as const;

/* eslint-disable no-control-regex -- these match bytes, one to a character */
const REFUSED: readonly (readonly [signature: RegExp, what: string, remedy: string])[] = [
  [/^[^]{257}ustar(\x0000| {2}\0)/, 'a tar archive', UNPACK],
  [/^7z\xbc\xaf\x27\x1c/, 'a 7z archive', UNPACK],
  [/^Rar!\x1a\x07/, 'a RAR archive', UNPACK],
  [/^PK(\x05\x06|\x07\x08)/, 'an empty or split zip archive', UNPACK],
  [/^(\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18)/, 'compressed with zstd', UNPACK],
  [/^BZh\d(1AY&SY|\x17rE8P)/, 'compressed with bzip2', UNPACK],
  [/^\xfd7zXZ\0/, 'compressed with xz', UNPACK],
  [/^(\x5d\0\0[^]\x00?[^]{0,2}\xff{4}|LZIP\x01)/, 'compressed with LZMA', UNPACK],
  [/^(\x04\x22\x4d|\x02\x21\x4c)\x18/, 'compressed with LZ4', UNPACK],
  [/^(\xff\x06\0\0sNaPpY|\x82SNAPPY\0)/, 'compressed with Snappy', UNPACK],
  [/^\x89LZO\0/, 'compressed with LZO', UNPACK],
  [/^\x1f\x9d/, 'compressed with Unix compress', UNPACK],
  [/^x[\x01\x9c\xda][^]{0,200}[\0-\x08]/, 'compressed with zlib', UNPACK],
  [/^PARE[^]{0,3}[\0-\x08\x1c]/, ...ENCRYPTED_PARQUET],
  [/^(Salted__|age-encryption\.org\/|-----BEGIN PGP MESSAGE)/, 'encrypted', 'Decrypt it first.'],
  [
    /^\xd0\xcf\x11\xe0/,
    'an old or encrypted Excel workbook',
    'Save it as .xlsx with no password, or as CSV.',
  ],
  [/^(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html)/i, 'XML or a web page', 'Convert it to CSV or JSON Lines.'],
  [/\x1b\$(B|@|\)C)/, 'text in an ISO-2022 encoding', 'Save the file as UTF-8.'],
  [/^version https:\/\/git-lfs\./, 'a Git LFS pointer', 'Fetch the file with git lfs pull.'],
  [/^%PDF-/, 'a binary file, a PDF document', EXPORT],
  [/^(\x89PNG|\xff\xd8\xff)/, 'a binary file, an image', EXPORT],
  [/^SQLite format 3\0/, 'a binary file, a SQLite database', EXPORT],
  [/^[^]{8}DUCK[^]{2}\0\0/, 'a binary file, a DuckDB database', EXPORT],
  [/^\x93NUMPY/, 'a binary file, a NumPy array', EXPORT],
  [/^\x80(\x02[c\]}(]|\x03[c\]}(]|[\x04\x05]\x95)/, 'a binary file, a Python pickle', EXPORT],
  [/^ORC[\0-\x1f]/, 'a binary file, in ORC format', EXPORT],
  [/^Obj\x01/, 'a binary file, in Avro format', EXPORT],
  [/^(\x89HDF\r\n|CDF[\x01\x02\x05])/, 'a binary file, in HDF5 or NetCDF format', EXPORT],
  [/^MATLAB \d\.\d MAT-file/, 'a binary file of MATLAB', EXPORT],
  [/^(RD[XA]\d\n)?X\n\0\0\0[\x02\x03]/, 'a binary file of R', EXPORT],
  [/^(<stata_dta>|[\x71-\x73][\x01\x02]\x01\0)/, 'a binary file of Stata', EXPORT],
  [/^\$FL[23]@\(#\)/, 'a binary file of SPSS', EXPORT],
  [/^(\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7})/, 'a binary file of SAS', EXPORT],
];

/** No text has these, and a ninth of random bytes are among them. */
const CONTROL = /[\0-\x08\x0e-\x19\x1c-\x1f]/g;
/* eslint-enable no-control-regex */

/** Comments or a code fence may come first, so that they are refused as JSON and not read as a CSV header. */
const COMMENT = /^(#|\/\/|```)/;
const JSON_START = /^(\[\s*(\{|\[|\]\s*$)|\{\n\s*")/;
const JSON_LINE = /^\{\s*("|'|\}|\w+\s*:)/;
const LIBSVM_LINE = /^[+-]?[\d.][\de.,+-]*( +qid:\d+)?[ \t]+\d+:[+-]?[\d.][\de.+-]*( |\t\d+:|$)/i;
const LONE_LABEL = /^[+-]?[\d.]+$/;

const JUDGED_BYTES = 1024;
const MOST_CONTROL_SHARE = 0.05;
/** A stray one, or a delimiter, may occur often. */
const MOST_CONTROL_KINDS = 3;

export function formatRefusal(what: string, remedy: string): InputError {
  return new InputError(`it is ${what}, which cannot be read. ${remedy}`);
}

export const encryptedParquet = (): InputError => formatRefusal(...ENCRYPTED_PARQUET);

export function refuseOtherFormats(bytes: Buffer): void {
  const start = bytes.toString('latin1');
  for (const [signature, what, remedy] of REFUSED)
    if (signature.test(start)) throw formatRefusal(what, remedy);
}

/** For bytes that have no signature, and are not UTF-16 or UTF-32 either. */
export function refuseBinary(bytes: Buffer): void {
  const start = bytes.toString('latin1', 0, JUDGED_BYTES);
  const controls = start.match(CONTROL) ?? [];
  if (controls.length > MOST_CONTROL_SHARE * start.length && new Set(controls).size > MOST_CONTROL_KINDS)
    throw formatRefusal(
      'a binary file of an unknown format',
      `If it is compressed, unpack it. If not, export the data as CSV or Parquet.`,
    );
}

export function detectFormat(head: Buffer, skipRows = 0): TextFormat {
  const lines = head
    .toString('latin1')
    .split(/\r\n?|\n/)
    .slice(skipRows)
    .map((line) => line.trim())
    .filter((line) => line !== '' && !COMMENT.test(line));
  if (JSON_START.test(lines.slice(0, 3).join('\n'))) return 'json';
  // The first line may be the broken one.
  if (lines.slice(0, 2).some((line, i) => JSON_LINE.test(line) && (i === 0 || /^\{|\}$/.test(lines[0]))))
    return 'jsonl';
  return LIBSVM_LINE.test(lines.find((line) => !LONE_LABEL.test(line)) ?? '') ? 'libsvm' : 'csv';
}

export function emptyFile(): InputError {
  return new InputError('it is empty. Give a file that holds a table.');
}
