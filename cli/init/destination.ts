/* What the recipe is called, where it goes, and how it finds its data from there. */
import { mkdir, stat, writeFile } from 'node:fs/promises';
import { dirname, relative, resolve, sep } from 'node:path';
import { checked } from '../../core/checked.js';
import { errorCode, escapeControls, InputError } from '../../core/errors.js';
import { shellWord } from '../../core/phrases.js';
import { fileError } from '../../infra/object-store/file-errors.js';
import { isUrl } from '../../infra/object-store/open-store.js';
import { modelName } from '../../recipe/model-name.js';

export interface DestinationFlags {
  name?: string;
  out?: string;
  force?: boolean;
}

export interface Destination {
  readonly name: string;
  /** Absent for standard output. */
  readonly path?: string;
  /** Absent for standard input. */
  readonly sourcePath?: string;
  readonly mayReplace: boolean;
}

/** The last part of the location that is no pattern, less its endings and whatever a name may not hold. */
function nameAfter(file: string): string {
  if (file === '-') return 'model';
  const parts = isUrl(file) ? file.split('/') : resolve(file).split(sep);
  const name = (parts.findLast((part) => /^[^*?{]+$/.test(part)) ?? '')
    .replace(/(\.[a-z][a-z\d]*)?(\.gz)?$/i, '')
    .replace(/[^\p{L}\p{M}\p{N}_]+/gu, '-')
    .slice(0, modelName.maxLength ?? undefined)
    .replace(/^-|-$/g, '');
  return modelName.safeParse(name).data ?? 'model';
}

function existsError(path: string): InputError {
  return new InputError(
    `${escapeControls(path)} exists already. Add --force to replace it, or give another --out or --name.`,
  );
}

async function checkIsFree(path: string, file: string, mayReplace: boolean): Promise<void> {
  if (isUrl(path)) throw new InputError('--out takes a local file, or - for standard output.');
  // Any other failure is met again, and explained, by the reading or the writing.
  const [recipe, data] = await Promise.all([path, file].map((each) => stat(each).catch(() => undefined)));
  if (!recipe) return;
  if (recipe.isDirectory()) throw new InputError(`${escapeControls(path)} is a folder. Give --out a file.`);
  if (recipe.dev === data?.dev && recipe.ino === data.ino)
    throw new InputError(`${escapeControls(path)} is the data itself. Give another --out.`);
  if (!mayReplace) throw existsError(path);
}

/** Fails before any data is read, if the recipe could not be written. */
export async function destinationOf(file: string, flags: DestinationFlags): Promise<Destination> {
  const name = checked(modelName, flags.name ?? nameAfter(file), '--name');
  const path = flags.out === '-' ? undefined : (flags.out ?? `${name}.yaml`);
  const mayReplace = flags.force === true;
  if (path !== undefined) await checkIsFree(path, file, mayReplace);
  if (file === '-') return { name, path, mayReplace };
  const sourcePath = isUrl(file) ? file : relative(dirname(path ?? '.'), file).replaceAll(sep, '/') || '.';
  return { name, path, sourcePath, mayReplace };
}

export async function writeRecipe({ path, mayReplace }: Destination, text: string): Promise<void> {
  if (path === undefined) {
    process.stdout.write(text);
    return;
  }
  await mkdir(dirname(path), { recursive: true }).catch((error: unknown) => {
    throw fileError(error, path);
  });
  await writeFile(path, text, { flag: mayReplace ? 'w' : 'wx' }).catch((error: unknown) => {
    throw errorCode(error) === 'EEXIST' ? existsError(path) : fileError(error, path);
  });
}

function pathWord(path: string): string {
  return shellWord(escapeControls(path.startsWith('-') ? `./${path}` : path));
}

export function nextStep({ name, path, sourcePath }: Destination): string {
  const recipe = pathWord(path ?? `${name}.yaml`);
  const lead = path === undefined ? `Save it as ${recipe} in this folder. Then` : `Wrote ${recipe}. Next`;
  return `${lead}:\n  millrace train ${recipe}${sourcePath === undefined ? ' --data FILE' : ''}`;
}
