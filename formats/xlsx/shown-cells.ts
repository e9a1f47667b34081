/*
 * The library gives a cell's stored value. Some cells would lose something that way, and are turned into text first:
 * - A formula with no result, as openpyxl writes it, would be empty. As text, it is shown with its line to whoever needs
 *   a number there.
 * - A code such as 00501 is stored as 501, with a format that pads it.
 * - A time with no date would be a date in 1899 or 1904.
 * - A date that is stored as ISO 8601 text would be taken in this machine's time zone, and such a time refused.
 */
import { unzipSync, zipSync } from 'fflate';
import { spellersIn, type Speller } from './number-formats.js';
import { attribute, tagsNamed } from './xml.js';

export const XML_PART = /\.(xml|rels)$/;
export const WORKBOOK = 'xl/workbook.xml';
const SHEET = /^xl\/worksheets\/[^/]+\.xml$/;
const STYLES = 'xl/styles.xml';
/** A cell of the type "str" has text for its result, which may be empty. */
const UNSOLVED =
  /<((?:\w+:)?)c (?![^<>]*t="str")[^<>]*?(r="\w+")[^<>]*><\1f(?: [^<>]*)?(?:\/>|>([^<]*)<\/\1f>)(?:<\1v ?\/>|<\1v><\/\1v>)?<\/\1c>/g;
const VALUED =
  /<((?:\w+:)?)c( [^<>]*[^<>/])>\s*(?:<\1f(?: [^<>]*)?(?:\/>|>[^<]*<\/\1f>)\s*)?<\1v>([^<]+)<\/\1v>\s*<\/\1c>/g;

const ISO_DATE = /(<(?:\w+:)?c (?:[^<>]* )?)t="d"/g;

const asLatin1 = (bytes: Uint8Array): string =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1');

function withFormats(sheet: string, spellers: ReadonlyMap<string, Speller>): string {
  return sheet.replace(VALUED, (cell, prefix: string, tag: string, stored: string) => {
    const speller = spellers.get(/\ss=["'](\d+)/.exec(tag)?.[1] ?? '');
    const shown = speller && (attribute(tag, 't') ?? 'n') === 'n' ? speller(stored) : undefined;
    if (shown === undefined) return cell;
    return `<${prefix}c${tag.replace(/\st=["']n["']/, '')} t="str"><${prefix}v>${shown}</${prefix}v></${prefix}c>`;
  });
}

function shownPart(name: string, xml: string, spellers: ReadonlyMap<string, Speller>): string {
  // The library knows only one spelling of this flag, without which dates are four years early.
  if (name === WORKBOOK) return xml.replace(/date1904=["']true["']/, 'date1904="1"');
  const solved = /<\/(\w+:)?f>/.test(xml)
    ? xml.replace(UNSOLVED, '<$1c $2 t="str"><$1v>=$3</$1v></$1c>')
    : xml;
  const dated = solved.includes('t="d"') ? solved.replace(ISO_DATE, '$1t="str"') : solved;
  return spellers.size > 0 ? withFormats(dated, spellers) : dated;
}

/** The archive is the same one, if it has no such cell. `isHidden` goes by a sheet's place. */
export function asShown(archive: Uint8Array): { archive: Uint8Array; isHidden: boolean[] } {
  const parts = unzipSync(archive, { filter: ({ name }) => XML_PART.test(name) });
  const spellers = spellersIn(STYLES in parts ? asLatin1(parts[STYLES]) : '');
  const isHidden = tagsNamed('sheet', asLatin1(parts[WORKBOOK])).map(
    (tag) => (attribute(tag, 'state') ?? 'visible') !== 'visible',
  );
  let isChanged = false;
  for (const name of Object.keys(parts).filter((each) => each === WORKBOOK || SHEET.test(each))) {
    const xml = asLatin1(parts[name]);
    const shown = shownPart(name, xml, spellers);
    if (shown === xml) continue;
    parts[name] = Buffer.from(shown, 'latin1');
    isChanged = true;
  }
  return { archive: isChanged ? zipSync(parts, { level: 0 }) : archive, isHidden };
}
