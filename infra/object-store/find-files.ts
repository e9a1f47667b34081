/* The data files that a folder, a glob or an S3 prefix stands for. */
import { readdir, realpath, stat } from 'node:fs/promises';
import { join, resolve, sep } from 'node:path';
import pMap from 'p-map';
import { SetupError } from '../../core/errors.js';
import { fileError, ignoring } from './file-errors.js';
import { PARALLEL_CALLS } from './object-store.js';
import { isUrl, openBucket } from './open-store.js';

export interface FoundFile {
  readonly location: string;
  /** Below the folder, or below the part of the glob that has no wildcard. Joined by `/`. */
  readonly path: string;
  readonly bytes: number;
}

interface Pattern {
  /** Whether a folder may hold anything that matches. */
  leadsOn(folder: string): boolean;
  /** A file matches by its own path, or by that of a folder that it is in. */
  matches(path: string): boolean;
}

const WILDCARD = /[*?[{]/;
const EVERYTHING: Pattern = { leadsOn: () => true, matches: () => true };
/** Markers, checksums, unfinished writes and notes. A partition's folder may start with an underscore. */
const NO_DATA =
  /^(\.|_[^=]*$|~\$|(readme|licen[cs]e)(\.(md|txt|rst))?$|thumbs\.db$|desktop\.ini$)|(\.crc|\.tmp|\._copying_|_\$folder\$)$/i;
const TABLE_LOG = /^(_delta_log|\.hoodie)$/;

const absent = ignoring('ENOENT', 'ENOTDIR', 'ELOOP');

function isData(name: string, location: string): boolean {
  if (!TABLE_LOG.test(name)) return !NO_DATA.test(name);
  throw new SetupError(
    `${location} holds ${name}, so its files may include rows that were deleted. Export the table as plain Parquet.`,
  );
}

async function patternOf(parts: readonly string[]): Promise<Pattern> {
  if (parts.length === 0) return EVERYTHING;
  const { default: picomatch } = await import('picomatch');
  const matcher = (glob: string): ((path: string) => boolean) =>
    picomatch(glob.replace(/[()|]/g, '\\$&'), { nonegate: true });
  const whole = matcher(parts.join('/'));
  const loose = parts.findIndex((part) => /\*\*|\{[^}]*$/.test(part));
  const leading = (loose < 0 ? parts : parts.slice(0, loose)).map(matcher);
  return {
    leadsOn: (folder) => folder.split('/').every((name, depth) => leading.at(depth)?.(name) ?? true),
    matches: (path) => path.split('/').some((_, depth, names) => whole(names.slice(0, depth + 1).join('/'))),
  };
}

/** `above` holds the real paths of the folders on the way here, so that a link back up is not followed. */
async function walk(root: string, folder: string, pattern: Pattern, above: string[]): Promise<FoundFile[]> {
  const real = await realpath(join(root, folder));
  if (above.includes(real)) return [];
  const names = (await readdir(real)).filter((name) => isData(name, join(root, folder)));
  const found: FoundFile[][] = [];
  const paths = names.map((name) => (folder ? `${folder}/${name}` : name));
  const wanted = paths.filter((path) => pattern.leadsOn(path));
  const stats = await pMap(wanted, (path) => stat(join(root, path)), { concurrency: PARALLEL_CALLS });
  for (const [i, path] of wanted.entries()) {
    if (stats[i].isDirectory()) found.push(await walk(root, path, pattern, [...above, real]));
    else if (stats[i].isFile()) found.push([{ location: join(root, path), path, bytes: stats[i].size }]);
  }
  return found.flat().filter(({ path }) => pattern.matches(path));
}

/** What exists is taken as written, so a folder called `[old]` is no pattern. */
async function localFiles(location: string): Promise<FoundFile[] | undefined> {
  try {
    const stats = await stat(location).catch(absent);
    if (stats) return stats.isDirectory() ? await walk(location, '', EVERYTHING, []) : undefined;
    const parts = resolve(location).split(sep);
    const rootOf = (depth: number): string => parts.slice(0, depth).join(sep) + sep;
    let depth = 1;
    while (depth < parts.length && (await stat(rootOf(depth + 1)).catch(absent))) depth++;
    if (!parts.slice(depth).some((part) => WILDCARD.test(part))) return undefined;
    return await walk(rootOf(depth), '', await patternOf(parts.slice(depth)), []);
  } catch (error) {
    throw fileError(error, error instanceof Error && 'path' in error ? String(error.path) : location);
  }
}

function unlessRefused(error: unknown): undefined {
  if (!(error instanceof SetupError)) throw error;
}

async function remoteFiles(location: string): Promise<FoundFile[] | undefined> {
  const { bucket, key } = await openBucket(location);
  const parts = key ? key.split('/') : [];
  const below = async (depth: number, mayBeRefused: boolean): Promise<FoundFile[] | undefined> => {
    const prefix = parts
      .slice(0, depth)
      .map((part) => `${part}/`)
      .join('');
    const pattern = await patternOf(parts.slice(depth));
    const start = parts.at(depth)?.split(WILDCARD)[0] ?? '';
    const listing = bucket.objectsFrom(prefix + start);
    return (await (mayBeRefused ? listing.catch(unlessRefused) : listing))
      ?.map((object) => ({
        location: bucket.locate(object.key),
        path: object.key.slice(prefix.length),
        bytes: object.bytes,
      }))
      .filter(({ path }) => pattern.matches(path) && path.split('/').every((name) => isData(name, location)));
  };

  // A role may be allowed the object alone, or only what is below `key/`. So one refusal settles nothing.
  const isObject = key !== '' && !location.endsWith('/') && (await bucket.has(key).catch(unlessRefused));
  if (isObject) return undefined;
  const firstWild = parts.findIndex((part) => WILDCARD.test(part));
  const mayBeObject = isObject === undefined;
  const files = await below(parts.length, mayBeObject || firstWild >= 0);
  if (files?.length || (location.endsWith('/') && firstWild < 0)) return files;
  return firstWild < 0 ? undefined : below(firstWild, mayBeObject);
}

/** By path, with numbers in their order, so that part-2 comes before part-10 on any machine. */
function inOrder(files: readonly FoundFile[]): FoundFile[] {
  const keyOf = (path: string): Buffer =>
    Buffer.from(
      `${path.replace(/\d+/g, (digits) => digits.padStart(40, '0')).replaceAll('/', '\x01')}\0${path}`,
    );
  const keyed = files.map((file) => ({ file, key: keyOf(file.path) }));
  return keyed.sort((a, b) => Buffer.compare(a.key, b.key)).map(({ file }) => file);
}

/** Undefined where the location names one file, or nothing: opening it then says what is wrong. */
export async function findFiles(location: string): Promise<FoundFile[] | undefined> {
  const found = await (isUrl(location) ? remoteFiles(location) : localFiles(location));
  if (!found) return undefined;
  const files = found.filter(({ bytes }) => bytes > 0);
  if (files.length > 0) return inOrder(files);
  throw new SetupError(
    `${location} has no data files. Check the path: empty files, and names that start with "." or "_", are skipped.`,
  );
}
