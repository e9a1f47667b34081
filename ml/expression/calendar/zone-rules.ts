/* A region's offsets from UTC. Intl knows them, but takes microseconds to tell one. So time is cut into spans too short for
   two changes of the clocks. A span's ends are asked for once, and where they differ the change is found by bisection. */
import { DAYS_IN_400_YEARS, daysOfCivil, floorMod } from './civil.js';
import { SECONDS_IN_DAY } from './instants.js';

export interface Zone {
  /** How many seconds the clocks are ahead of UTC, at so many seconds since 1970. */
  offsetAt(seconds: number): number;
}

/** Six days. The closest two changes on record are nearly seven apart. */
const SPAN = 2 ** 19;
const SPANS_IN_PAGE = 256;
/** For all regions together: 12 MB. */
const MOST_PAGES = 4096;

/** No clocks changed before this. */
const FIRST = daysOfCivil(1800, 1, 1) * SECONDS_IN_DAY;
/** From here on there are only yearly rules, which repeat with the calendar. */
const REPEATING = daysOfCivil(2200, 1, 1) * SECONDS_IN_DAY;
const CYCLE = DAYS_IN_400_YEARS * SECONDS_IN_DAY;

const regions = new Map<string, Region>();
let pageCount = 0;

class Region implements Zone {
  /** For each span: the second of it from which the later offset holds (0 until known), the earlier offset, and the later. */
  private pages: (Int32Array | undefined)[] = [];

  constructor(private readonly format: Intl.DateTimeFormat) {}

  offsetAt(seconds: number): number {
    const since =
      (seconds < REPEATING ? Math.max(seconds, FIRST) : REPEATING + floorMod(seconds - REPEATING, CYCLE)) -
      FIRST;
    const span = (since / SPAN) | 0;
    const number = (span / SPANS_IN_PAGE) | 0;
    const page = this.pages[number] ?? this.addPage(number);
    const at = (span % SPANS_IN_PAGE) * 3;
    if (page[at] === 0) page.set(this.survey(FIRST + span * SPAN), at);
    return page[since - span * SPAN < page[at] ? at + 1 : at + 2];
  }

  private addPage(number: number): Int32Array {
    if (++pageCount > MOST_PAGES) {
      for (const region of regions.values()) region.pages = [];
      pageCount = 1;
    }
    return (this.pages[number] = new Int32Array(SPANS_IN_PAGE * 3));
  }

  private survey(start: number): number[] {
    const earlier = this.ask(start);
    const later = this.ask(start + SPAN);
    let [low, high] = [0, SPAN];
    while (earlier !== later && high - low > 1) {
      const middle = (low + high) / 2;
      if (this.ask(start + middle) === earlier) low = middle;
      else high = middle;
    }
    return [high, earlier, later];
  }

  private ask(seconds: number): number {
    const match = /GMT([+-])(\d\d):(\d\d)(?::(\d\d))?/.exec(this.format.format(seconds * 1000));
    if (!match) return 0;
    const [, sign, hours, minutes, rest = '0'] = match;
    return (sign === '-' ? -1 : 1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(rest));
  }
}

export function regionZone(name: string): Zone | null {
  if (!/^[A-Z][\w/+-]+$/.test(name)) return null;
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat('en-US', {
      timeZone: name,
      timeZoneName: 'longOffset',
      year: 'numeric',
    });
  } catch {
    return null;
  }
  const { timeZone } = format.resolvedOptions();
  const region = regions.get(timeZone) ?? new Region(format);
  regions.set(timeZone, region);
  return region;
}
