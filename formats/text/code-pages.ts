/*
 * Tells a legacy code page from the words that are not ASCII. Each encoding prices a character at roughly the bits that
 * it takes in real text, so the encoding that reads the words as common characters is the cheapest. A word counts
 * once, however often it occurs. Detectors built on letter frequencies need prose, and a table may have only 男 and 女.
 */
import iconv from 'iconv-lite';
import { InputError, quote } from '../../core/errors.js';
import { COMMON_HANZI, COMMON_KANJI, COMMON_TRADITIONAL } from './han.js';
import { COMMON_HANGUL } from './hangul.js';
import { otherLatinPage } from './latin-pages.js';

type Price = readonly [character: RegExp, bits: number];

interface Candidate {
  readonly name: string;
  /** The first match counts. */
  readonly prices: readonly Price[];
  /** Its characters are part of words in the Latin alphabet. */
  readonly isLatin?: boolean;
  /** It has relatives that cannot be told from it, so it is only ever suggested. */
  readonly isRival?: boolean;
  /** The bits by which it must win, for being the rarer in use. */
  readonly handicap?: number;
}

/** Matches the two bytes of any of the characters that the encoding has. */
function anyOf(characters: string, encoding: string): RegExp {
  const bytes = iconv.encode(characters, encoding).toString('latin1');
  const pairs = bytes.match(/[\x81-\xfe][^]/g) ?? [];
  return new RegExp(pairs.map((pair) => pair.replace(/[[\\\]^{|}]/, '\\$&')).join('|'), 'y');
}

const CANDIDATES: readonly Candidate[] = [
  {
    // UTF-8 with a stray byte must not be taken for a code page.
    name: 'utf-8',
    isLatin: true,
    prices: [
      [/[\xc2\xc3\xd0\xd1][\x80-\xbf]|\xe2[\x80-\xbf]{2}/y, 5],
      [/[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/y, 10],
      [/[\xc4-\xdf][\x80-\xbf]/y, 13],
      [/[^]/y, 16],
    ],
  },
  {
    name: 'windows-1252',
    isLatin: true,
    prices: [
      [/[\xc2\xc3](?=[\x80-\xbf])/y, 18],
      [/(?<=[\x80-\xff])[\xdf-\xff]/y, 11],
      [/(?<=[\x80-\xff])[\x80\x85\x91-\x97\xa0-\xde]/y, 13],
      [/[\xdf-\xff]/y, 5],
      // Signs such as ¦, ¥ and ½ seldom start a word.
      [/(?<![A-Za-z])[\xa4-\xaa\xac-\xaf\xb1-\xb3\xb6-\xba\xbc-\xbe](?=[\x40-\x7e])/y, 10],
      [/[\x80\x85\x8a\x8c\x91-\x97\x99\x9a\x9c\x9e\xa0-\xde]/y, 7],
      [/[^\x81\x8d\x8f\x90\x9d]/y, 14],
    ],
  },
  {
    name: 'gbk',
    prices: [
      [anyOf(COMMON_HANZI, 'gbk'), 10],
      [/[\xa1-\xa3][\xa1-\xfe]/y, 12],
      [/[\xb0-\xd7][\xa1-\xfe]/y, 14],
      [/[\xa4-\xa9\xd8-\xf7][\xa1-\xfe]/y, 18],
      [/[\x81-\xfe][\x40-\x7e\x80-\xfe]|\x80/y, 21],
    ],
  },
  {
    name: 'shift_jis',
    prices: [
      [/[\x81-\x83][\x40-\xfc]/y, 8],
      [anyOf(COMMON_KANJI, 'shift_jis'), 10],
      [/[\x88-\x98][\x40-\xfc]/y, 12],
      [/[\x84\x87\x99-\x9f\xe0-\xea\xed\xee\xfa-\xfc][\x40-\xfc]/y, 19],
      [/(?<=[\xa1-\xdf])[\xa1-\xdf]/y, 6.5],
      [/[\xa1-\xdf]/y, 11],
    ],
  },
  {
    name: 'euc-jp',
    handicap: 6,
    prices: [
      [/\xa4[\xa1-\xf3]|\xa5[\xa1-\xf6]|\xa1\xbc/y, 8],
      [anyOf(COMMON_KANJI, 'euc-jp'), 10],
      [/[\xa1-\xa3][\xa1-\xfe]|\x8e[\xa1-\xdf]/y, 12],
      [/[\xb0-\xcf][\xa1-\xfe]/y, 14],
      [/[\xa6-\xa8\xad\xd0-\xf4][\xa1-\xfe]|\x8f[\xa1-\xfe]{2}/y, 21],
    ],
  },
  {
    name: 'windows-1251',
    isRival: true,
    prices: [
      [/[\xe0-\xff\xb8]/y, 4.5],
      [/(?<![\xe0-\xff])[\xc0-\xdf]/y, 7],
      [/[^]/y, 14],
    ],
  },
  {
    name: 'euc-kr',
    isRival: true,
    prices: [
      [anyOf(COMMON_HANGUL, 'euc-kr'), 9],
      [/[\xb0-\xc8][\xa1-\xfe]/y, 13],
      [/[\xa1-\xa3][\xa1-\xfe]/y, 12],
      [/[\x81-\xfe][\x41-\xfe]/y, 24],
    ],
  },
  {
    name: 'big5',
    isRival: true,
    prices: [
      [anyOf(COMMON_HANZI + COMMON_KANJI + COMMON_TRADITIONAL, 'big5'), 10],
      [/[\xa1\xa4-\xc6][\x40-\x7e\xa1-\xfe]/y, 13.5],
      [/[\xa2\xa3\xc9-\xf9][\x40-\x7e\xa1-\xfe]/y, 20],
    ],
  },
];

// No byte below 0x40 is the second half of a common character, so a word starts and ends at whole characters.
const WORD = /[A-Za-z]?[\x80-\xff][\x40-\x7e\x80-\xff]*/g;
const WHOLE_WORD = /[A-Za-z\x80-\xff]+/g;
const LETTER = /[A-Za-z]/;
/** Signs that are each followed by one letter, as in ’j or ¥x¥_, but not °C, µg or the ’s of 1990’s. */
const SIGN_PAIRS = /^(?!\x92s)([\x88-\x95\x98\xa4-\xaf\xb1-\xb4\xb6-\xbe][\x40-\x7e])+$/;
const MOST_WORDS = 500;
const INVALID_BITS = 40;
const BESIDE_LATIN_BITS = 6;
const RIVAL_BITS = 12;
const LEAST_LEAD_BITS = 2;
const SURE_LEAD_BITS = 4;

function bitsOf(word: string, { prices, isLatin }: Candidate): number {
  let bits = 0;
  let wasLetter: boolean | undefined;
  for (let at = 0; at < word.length;) {
    const isAscii = word[at] < '\x80';
    const isLetter = LETTER.test(word[at]);
    if (!isLatin && wasLetter === !isLetter) bits += BESIDE_LATIN_BITS;
    wasLetter = isLetter;
    const price = isAscii
      ? undefined
      : prices.find(([character]) => {
          character.lastIndex = at;
          return character.test(word);
        });
    if (!isAscii) bits += price?.[1] ?? INVALID_BITS;
    at = price?.[0].lastIndex ?? at + 1;
  }
  return bits;
}

function distinct(text: string, pattern: RegExp): string[] {
  return [...new Set(text.match(pattern))].filter((word) => /[\x80-\xff]/.test(word)).slice(0, MOST_WORDS);
}

const decode = (word: string, encoding: string): string =>
  iconv.decode(Buffer.from(word, 'latin1'), encoding);

export function doubtOf(chosen: string, { encoding, word }: { encoding: string; word: string }): string {
  const [read, other] = [chosen, encoding].map((each) => quote(decode(word, each)));
  return `it was read as ${chosen}, which gives ${read}. In ${encoding} that is ${other}. Set encoding to the right one.`;
}

/** The encoding of bytes that are not valid UTF-8, with a warning if another reads them as well. */
export function detectCodePage(sample: Buffer): { encoding: string; warning?: string } {
  const text = sample.toString('latin1');
  const words = distinct(text, WORD);
  const ranked = CANDIDATES.map((candidate) => {
    const handicap = candidate.isRival ? RIVAL_BITS : (candidate.handicap ?? 0);
    return {
      ...candidate,
      handicap,
      bits: words.reduce((sum, word) => sum + bitsOf(word, candidate), handicap),
    };
  }).sort((a, b) => a.bits - b.bits);
  const [best, next] = ranked;
  // Of these two, the likelier is read, with a warning.
  const isTwins = [best, next].every(({ name }) => name === 'gbk' || name === 'euc-jp');
  const isClear = isTwins || next.bits - best.bits >= LEAST_LEAD_BITS;
  if (!isClear || best.isRival) {
    throw new InputError(
      `it is not UTF-8, and its encoding is uncertain: it may be ${best.name}${isClear ? '' : ` or ${next.name}`}. ` +
        'Set encoding to the right one, or save the file as UTF-8.',
    );
  }
  // One that lost only by its handicap, as it does where the words are few, or by little.
  const sureLead = best.name === 'utf-8' ? -LEAST_LEAD_BITS : SURE_LEAD_BITS + best.handicap;
  const rival = ranked
    .filter(
      (other) => other !== best && !other.isLatin && other.bits - other.handicap - best.bits <= sureLead,
    )
    .sort((a, b) => a.bits - a.handicap - (b.bits - b.handicap))
    .at(0);
  let other = rival && { encoding: rival.name, word: words[0] };
  if (best.name === 'windows-1252') {
    if (words.every((word) => SIGN_PAIRS.test(word)))
      other ??= { encoding: words[0] < '\xa0' ? 'shift_jis' : 'big5', word: words[0] };
    other ??= otherLatinPage(distinct(text, WHOLE_WORD), decode);
  }
  return { encoding: best.name, warning: other && doubtOf(best.name, other) };
}
