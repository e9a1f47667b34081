import { readFileSync } from 'node:fs';
import { errorCode, errorText, SetupError } from '../core/errors.js';

/**
 * The variable holds a file's path, or the PEM text itself, as secret managers hand it over. That may be a key, so no
 * message quotes it.
 */
export function pemSetting(variable: string): Buffer | undefined {
  const given = process.env[variable]?.trim();
  if (!given) return undefined;
  if (given.includes('-----BEGIN')) return Buffer.from(`${given}\n`);
  try {
    const content = readFileSync(given);
    if (content.includes('-----BEGIN')) return content;
    throw new Error('it is not in PEM format');
  } catch (error) {
    throw new SetupError(
      `cannot read ${variable} (${errorCode(error) ?? errorText(error)}). Set it to a PEM file, or to its text.`,
    );
  }
}
