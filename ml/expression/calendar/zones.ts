/* Time zones, by the names that Spark takes. */
import { regionZone, type Zone } from './zone-rules.js';

export const MOST_OFFSET = 18 * 3600;
const MOST_NAMES = 2048;
const LONGEST_NAME = 40;
/** Intl is slow to refuse a name, so few of a text's beginnings are tried. */
const MOST_TRIES = 4;

/** Java's `ZoneId.SHORT_IDS`. */
const SHORT_IDS = new Map(
  Object.entries({
    ACT: 'Australia/Darwin',
    AET: 'Australia/Sydney',
    AGT: 'America/Argentina/Buenos_Aires',
    ART: 'Africa/Cairo',
    AST: 'America/Anchorage',
    BET: 'America/Sao_Paulo',
    BST: 'Asia/Dhaka',
    CAT: 'Africa/Harare',
    CNT: 'America/St_Johns',
    CST: 'America/Chicago',
    CTT: 'Asia/Shanghai',
    EAT: 'Africa/Addis_Ababa',
    ECT: 'Europe/Paris',
    EST: '-05:00',
    HST: '-10:00',
    IET: 'America/Indiana/Indianapolis',
    IST: 'Asia/Kolkata',
    JST: 'Asia/Tokyo',
    MIT: 'Pacific/Apia',
    MST: '-07:00',
    NET: 'Asia/Yerevan',
    NST: 'Pacific/Auckland',
    PLT: 'Asia/Karachi',
    PNT: 'America/Phoenix',
    PRT: 'America/Puerto_Rico',
    PST: 'America/Los_Angeles',
    SST: 'Pacific/Guadalcanal',
    VST: 'Asia/Ho_Chi_Minh',
  }),
);

const OFFSET = /^(?:UTC|GMT|UT)?([+-])(?:(\d)|(\d\d)(?:(:?)(\d\d)(?:\4(\d\d))?)?)$/;

/** The words in regions' names that are not a capital and small letters. Intl minds no case, and Spark does. */
const ODD_WORDS = new Map(
  `ACT ADT AST BajaNorte BajaSur CDT CET CHAT CST ComodRivadavia DeNoronha DumontDUrville EDT EET EST EasterIsland GB GMT
  HST IN LHI MDT MET MST McMurdo NSW NZ PDT PRC PST ROK SU SystemV UCT US UTC WET YDT YST au es of`
    .split(/\s+/)
    .map((word) => [word.toLowerCase(), word]),
);

/** What the pattern `VV` reads: an offset, with or without a prefix, or what may be a region. */
const LEADING_ZONE = /^(?:(?:UTC|GMT|UT)?[+-]\d\d:\d\d(?::\d\d)?|GMT0|UTC|GMT|UT|([A-Z][\w/+-]{0,31}))/i;

const known = new Map<string, Zone | null>();

function fixedZone(offset: number): Zone {
  return { offsetAt: () => offset };
}

/** A region such as `Europe/Paris`, a short id such as `PST`, or an offset such as `+05:30` or `GMT+1`. Case matters. */
export function zoneNamed(name: string): Zone | null {
  if (name.length > LONGEST_NAME) return null;
  let zone = known.get(name);
  if (zone === undefined) {
    zone = findZone(SHORT_IDS.get(name) ?? name);
    if (known.size >= MOST_NAMES) known.clear();
    known.set(name, zone);
  }
  return zone;
}

/** The longest name of a zone that a text starts with, in any case. A short id is none. */
export function zoneAtStart(text: string): { zone: Zone; length: number } | null {
  const match = LEADING_ZONE.exec(text);
  if (!match) return null;
  let name = match.at(1) === undefined ? match[0].toUpperCase() : inRegionCase(match[0]);
  for (let tries = 0; tries < MOST_TRIES && name !== ''; tries++) {
    const zone = SHORT_IDS.has(name) ? null : zoneNamed(name);
    if (zone) return { zone, length: name.length };
    name = name.replace(/(?:[A-Za-z]+|\d+|.)$/, '');
  }
  return null;
}

function inRegionCase(name: string): string {
  return name
    .toLowerCase()
    .replace(/[a-z]+/g, (word) => ODD_WORDS.get(word) ?? word[0].toUpperCase() + word.slice(1));
}

function findZone(name: string): Zone | null {
  if (['Z', 'UTC', 'GMT', 'UT'].includes(name)) return fixedZone(0);
  const padded = name.replace(/([+-])(\d):/, '$10$2:').replace(/([+-]\d\d):(\d)$/, '$1:0$2');
  const match = OFFSET.exec(padded);
  if (!match) return name === inRegionCase(name) ? regionZone(name) : null;
  const [, sign, hour, hours = hour, , minutes = '0', seconds = '0'] = match;
  const offset = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  if (Number(minutes) > 59 || Number(seconds) > 59 || offset > MOST_OFFSET) return null;
  return fixedZone(sign === '-' ? 0 - offset : offset);
}

/**
 * The offset of the clocks that show `local`, in seconds since 1970. Where they show it twice or skip it, this is the offset
 * from before the change, as in java.time.
 */
export function offsetOfLocal(zone: Zone, local: number): number {
  const before = zone.offsetAt(local - MOST_OFFSET);
  const after = zone.offsetAt(local + MOST_OFFSET);
  if (before === after || zone.offsetAt(local - before) === before) return before;
  return zone.offsetAt(local - after) === after ? after : before;
}
