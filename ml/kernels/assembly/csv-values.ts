/*
 * Reads the usual spellings of numbers, booleans and times. ml/spelling/notation.ts has the rules, and takes every
 * cell that is left here.
 *
 * A number's digits are gathered from both sides of its mark and joined with SIMD, so that no branch depends on how
 * many there are. Digits below 2^53 and the powers of ten up to 22 are exact doubles, so one division rounds correctly.
 * With up to 19 digits it may be off by one place, which the remainder shows.
 */

// All cells of a kind have the same notations. formats/csv/column-reader.ts has these bits too.
const OTHER = 0;
const WHOLE = 1;
const FRACTION = 2;
/** Such as 3.750, where the mark might separate thousands. */
const THREE_PLACES = 4;
/** Such as 1e5, with no mark. */
const POWER = 8;
const BOOLEAN = 16;
const TIME = 32;
const BLANK = 64;
const NUMBER = WHOLE | FRACTION | THREE_PLACES | POWER;

// The words of a request, which formats/csv/splitter.ts writes.
const PLACE = 0;
const MARK = 4;
const KINDS = 8;
const SEEN = 12;
const LEFT_COUNT = 16;
const REQUEST_BYTES = 20;

const ZERO: u32 = 0x30;
const SPACE: u32 = 0x20;
const PLUS: u32 = 0x2b;
const MINUS: u32 = 0x2d;
const POINT: u32 = 0x2e;
const COLON: u32 = 0x3a;
const LOWER_E: u32 = 0x65;
const LOWER_CASE: u32 = 0x20202020;

const NO_POWER = 9999;
const MOST_POWER = 22;
const EXACT_BELOW: u64 = 1 << 53;
const LEADING_BIT: u64 = 1 << 52;
const SIXTEEN_PLACES: u64 = 10_000_000_000_000_000;
const EXPONENT_BIAS = 1023 + 52;
const POWERS = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19,
  1e20, 1e21, 1e22,
]);
const POWERS_OF_FIVE = memory.data<u64>([
  1, 5, 25, 125, 625, 3125, 15625, 78125, 390625, 1953125, 9765625, 48828125, 244140625, 1220703125,
  6103515625, 30517578125, 152587890625, 762939453125, 3814697265625, 19073486328125, 95367431640625,
  476837158203125, 2384185791015625,
]);
/** Sixteen bytes from place `16 + n` on are a mask for a vector's last `n`, for any `n` from -16 to 32. */
const LAST_BYTES = memory.data<i64>([0, 0, 0, 0, -1, -1, -1, -1]);
// V8 builds a constant vector anew at each use, which takes longer than to load it.
const ZEROS = memory.data<u16>([0x3030, 0x3030, 0x3030, 0x3030, 0x3030, 0x3030, 0x3030, 0x3030], 16);
const PAST_NINE = memory.data<u16>([0x7676, 0x7676, 0x7676, 0x7676, 0x7676, 0x7676, 0x7676, 0x7676], 16);
const TENS = memory.data<u16>([0xa01, 0xa01, 0xa01, 0xa01, 0xa01, 0xa01, 0xa01, 0xa01], 16);
const HUNDREDS = memory.data<u16>([100, 1, 100, 1, 100, 1, 100, 1], 16);
const TEN_THOUSANDS = memory.data<u16>([10000, 1, 10000, 1, 10000, 1, 10000, 1], 16);
/** The columns take turns at so many rows, whose text then stays in the processor's nearest cache. */
const TILE_ROWS = 32;
const MINUTE: f64 = 60000;

function byteAt(at: usize): u32 {
  return load<u8>(at);
}

function digitAt(at: usize): u32 {
  return byteAt(at) - ZERO;
}

/**
 * The double nearest to `digits / 10^places`. It is NaN just below a power of two, where the spacing of doubles changes,
 * and for numbers so large that they might lie halfway between two.
 *
 * The quotient of doubles is `significand * 2^exponent`, less than 1.5 places from the truth. In places, its error is
 * `(digits * 2^shift - significand * 5^places) / 5^places`. Both terms overflow, but their difference is small, and so
 * exact. The divisor is odd, so there is no tie.
 */
function longQuotient(digits: u64, places: i32): f64 {
  const quotient = <f64>digits / load<f64>((<usize>places) << 3, POWERS);
  const bits = reinterpret<u64>(quotient);
  const shift = EXPONENT_BIAS - <i32>(bits >> 52) - places;
  if (<u32>shift >= 64) return digits < EXACT_BELOW ? quotient : NaN;
  const fraction = bits & (LEADING_BIT - 1);
  const unit = load<i64>((<usize>places) << 3, POWERS_OF_FIVE);
  const error = <i64>((digits << shift) - (fraction | LEADING_BIT) * unit);
  if (fraction === 0) if (error < 0) return NaN;
  const half = unit >> 1;
  return reinterpret<f64>(bits - ((half - error) >> 63) + ((half + error) >> 63));
}

/** The values of the last `count` digits before `end`, after zeros. A mark before the last `unbroken` is left out. */
function digitsBefore(end: usize, count: i32, unbroken: i32): v128 {
  const isUnbroken = v128.load(16 + unbroken, LAST_BYTES);
  const bytes = v128.bitselect(v128.load(end - 16), v128.load(end - 17), isUnbroken);
  return v128.and(i8x16.sub(bytes, v128.load(ZEROS)), v128.load(16 + count, LAST_BYTES));
}

function areDigits(values: v128): bool {
  return i8x16.bitmask(i8x16.add_sat_u(values, v128.load(PAST_NINE))) === 0;
}

/** The four numbers that each four digits spell, by joining neighbours twice. */
function foursOf(digits: v128): v128 {
  const pairs = i16x8.shr_u(i16x8.mul(digits, v128.load(TENS)), 8);
  return i32x4.dot_i16x8_s(pairs, v128.load(HUNDREDS));
}

/** The four numbers that each eight digits of two vectors spell. */
function eightsOf(someFours: v128, otherFours: v128): v128 {
  return i32x4.dot_i16x8_s(i16x8.narrow_i32x4_u(someFours, otherFours), v128.load(TEN_THOUSANDS));
}

/** The number that the first two of four such numbers spell. */
function firstSixteen(eights: v128): u64 {
  const both = <u64>i64x2.extract_lane(eights, 0);
  return <u64>(<u32>both) * 100_000_000 + (both >> 32);
}

/** Reads digits with or without a minus and a mark. `power` is that of an exponent after `end`, or NO_POWER. */
function readDecimal(start: usize, end: usize, marks: v128, power: i32, value: usize): i32 {
  let isNegative = u32(byteAt(start) === MINUS);
  const first = start + isNegative;
  const length = <i32>(end - first);
  if (<u32>(length - 1) >= 31) return OTHER;

  let places = <i32>(end - start) - 1 - ctz(i8x16.bitmask(i8x16.eq(v128.load(start), marks)));
  let count = length - 1;
  let unbroken = places;
  let kind = FRACTION;
  if (places < 0) {
    count = unbroken = length;
    places = 0;
    kind = power === NO_POWER ? WHOLE : POWER;
    // Integers have no negative zero.
    if (kind === WHOLE) isNegative &= u32(byteAt(first) !== ZERO);
  }
  const wholeCount = count - places;
  if (wholeCount !== 1) {
    if (wholeCount === 0) return OTHER;
    if (byteAt(first) === ZERO) return OTHER;
  }
  if (power !== NO_POWER) places -= power;
  else if (places === 3)
    kind += (THREE_PLACES - FRACTION) * (i32(wholeCount <= 3) & i32(byteAt(first) !== ZERO));

  const last = inline.always(digitsBefore(end, count, unbroken));
  const fours = inline.always(foursOf(last));
  let magnitude: f64;
  if (count <= 15 && power === NO_POWER) {
    if (!inline.always(areDigits(last))) return OTHER;
    const digits = inline.always(firstSixteen(inline.always(eightsOf(fours, fours))));
    magnitude = <f64>(<i64>digits) / load<f64>((<usize>places) << 3, POWERS);
  } else {
    const earlier = inline.always(digitsBefore(end - 16, count - 16, unbroken - 16));
    if (!inline.always(areDigits(i8x16.max_u(earlier, last)))) return OTHER;
    const eights = inline.always(eightsOf(fours, inline.always(foursOf(earlier))));
    const leading = rotl<u64>(i64x2.extract_lane(eights, 1), 32);
    if (leading >= 1000) return OTHER;
    const digits = leading * SIXTEEN_PLACES + inline.always(firstSixteen(eights));
    if (<u32>(places - 1) < <u32>MOST_POWER) magnitude = inline.always(longQuotient(digits, places));
    else if (digits >= EXACT_BELOW || abs(places) > MOST_POWER) return OTHER;
    else magnitude = <f64>(<i64>digits) * load<f64>((<usize>-places) << 3, POWERS);
    if (isNaN(magnitude)) return OTHER;
  }
  store<u64>(value, reinterpret<u64>(magnitude) | ((<u64>isNegative) << 63));
  return kind;
}

/** The power of ten that `e-07` or the like spells, or NO_POWER. */
function exponentAt(start: usize, end: usize): i32 {
  if ((byteAt(start) | 0x20) !== LOWER_E) return NO_POWER;
  const sign = byteAt(start + 1);
  let at = start + 1 + usize(sign === MINUS) + usize(sign === PLUS);
  if (at >= end || end - at > 3) return NO_POWER;
  let power = 0;
  for (; digitAt(at) < 10; at++) power = power * 10 + digitAt(at);
  if (at !== end) return NO_POWER;
  return sign === MINUS ? -power : power;
}

function readNumber(start: usize, end: usize, marks: v128, value: usize): i32 {
  // An exponent is a letter, a sign and three digits at most.
  let at = end - 1;
  while (at > start && end - at < 5 && byteAt(at) < LOWER_E - 0x20) at--;
  const power = exponentAt(at, end);
  return inline.always(readDecimal(start, power === NO_POWER ? end : at, marks, power, value));
}

function readBoolean(start: usize, end: usize, value: usize): i32 {
  const word = load<u32>(start) | LOWER_CASE;
  const isTrue = end - start === 4 && word === 0x65757274;
  const isFalse = end - start === 5 && word === 0x736c6166 && (byteAt(start + 4) | 0x20) === 0x65;
  store<f64>(value, f64(isTrue));
  return isTrue || isFalse ? BOOLEAN : OTHER;
}

/** The two digits at a place, or NaN if they are no digits or spell more than `most`. */
function pair(at: usize, most: u32): f64 {
  const both = digitAt(at) * 10 + digitAt(at + 1);
  return digitAt(at) < 10 && digitAt(at + 1) < 10 && both <= most ? <f64>both : NaN;
}

/** Days since 1970. Years are counted from March, which puts the leap day last. */
function daysTo(year: i32, month: i32): i32 {
  const years = year - i32(month <= 2);
  const months = month + (month <= 2 ? 9 : -3);
  return years * 365 + years / 4 - years / 100 + years / 400 + (153 * months + 2) / 5 - 719468;
}

function dateAt(at: usize): f64 {
  const year = pair(at, 99) * 100 + pair(at + 2, 99);
  const month = pair(at + 5, 12);
  const day = pair(at + 8, 31);
  if (!(year >= 1000 && month >= 1 && day >= 1) || byteAt(at + 7) !== MINUS) return NaN;
  const days = daysTo(<i32>year, <i32>month) + <i32>day - 1;
  return day <= 28 || days < daysTo(<i32>year, <i32>month + 1) ? <f64>days * 1440 * MINUTE : NaN;
}

function minutesAt(at: usize): f64 {
  return byteAt(at + 2) === COLON ? (pair(at, 23) * 60 + pair(at + 3, 59)) * MINUTE : NaN;
}

/** `T12:30`, with or without seconds, a fraction and a zone. */
function timeOfDay(start: usize, end: usize): f64 {
  if (end - start < 6 || (byteAt(start) !== 0x54 && byteAt(start) !== SPACE)) return NaN;
  let time = minutesAt(start + 1);
  let at = start + 6;
  if (at + 3 <= end && byteAt(at) === COLON) {
    time += pair(at + 1, 59) * 1000;
    at += 3;
    if (at + 1 < end && byteAt(at) === POINT && digitAt(at + 1) < 10) {
      at++;
      for (let unit: u32 = 100; digitAt(at) < 10; unit /= 10) time += <f64>(digitAt(at++) * unit);
    }
  }
  if (at === end || (at + 1 === end && byteAt(at) === 0x5a)) return time;
  if (at + 6 !== end || (byteAt(at) !== PLUS && byteAt(at) !== MINUS)) return NaN;
  return byteAt(at) === PLUS ? time - minutesAt(at + 1) : time + minutesAt(at + 1);
}

function readTime(start: usize, end: usize, value: usize): i32 {
  if (byteAt(start + 4) !== MINUS) return OTHER;
  const time = dateAt(start) + (end - start === 10 ? 0 : timeOfDay(start + 10, end));
  store<f64>(value, time);
  return isNaN(time) ? OTHER : TIME;
}

/** Any cell, spaces aside. A blank one is missing, which fits every kind. */
function readCell(cell: usize, marks: v128, value: usize): i32 {
  let start = <usize>load<u32>(cell);
  // A cell with escapes holds a quote or a backslash, which no value does.
  let end = <usize>(load<u32>(cell, 4) & 0x7fffffff);
  while (start < end && byteAt(start) === SPACE) start++;
  if (start === end) {
    store<f64>(value, NaN);
    return BLANK;
  }
  while (byteAt(end - 1) === SPACE) end--;
  let kind = end - start < 10 ? readBoolean(start, end, value) : readTime(start, end, value);
  if (kind === OTHER) kind = readNumber(start, end, marks, value);
  return kind;
}

/** Reads bare decimals of the kinds in `seen` into the values up to `end`, and gives the value that it stopped at. */
function readDecimals(firstCell: usize, step: i32, marks: v128, seen: i32, first: usize, end: usize): usize {
  let value = first;
  for (let cell = firstCell; value < end; cell += step) {
    const kind = inline.always(readDecimal(load<u32>(cell), load<u32>(cell, 4), marks, NO_POWER, value));
    if ((kind & seen) === 0) break;
    value += 8;
  }
  return value;
}

/** Reads the rows of a column from `first` up to `end`. `cells`, `values` and `left` are those of the column. */
function readTile(
  request: usize,
  cells: usize,
  step: i32,
  first: i32,
  end: i32,
  values: usize,
  left: usize,
): void {
  const marks = v128.load8_splat(request, MARK);
  let seen = load<i32>(request, SEEN) | BLANK;
  let count = load<i32>(request, LEFT_COUNT);
  for (let row = first; row < end; row++) {
    if (seen & NUMBER) {
      const stop = readDecimals(
        cells + row * step,
        step,
        marks,
        seen,
        values + (row << 3),
        values + (end << 3),
      );
      row = (<i32>(stop - values)) >> 3;
      if (row === end) break;
    }
    const kind = readCell(cells + row * step, marks, values + (row << 3));
    if (kind & seen) continue;
    seen |= kind & load<i32>(request, KINDS);
    store<i32>(left + (count++ << 2), row);
  }
  store<i32>(request, seen, SEEN);
  store<i32>(request, count, LEFT_COUNT);
}

/**
 * Reads the requested columns into `values`, end to end. In `left`, which is laid out alike, it lists the rows that it
 * leaves: those of no kind that the request allows, and the first of each kind that is not yet seen, from which the
 * caller learns the column's notation.
 */
export function readCsvValues(
  table: usize,
  width: i32,
  rows: i32,
  requests: usize,
  count: i32,
  values: usize,
  left: usize,
): void {
  for (let first = 0; first < rows; first += TILE_ROWS) {
    const end = min(rows, first + TILE_ROWS);
    for (let slot = 0; slot < count; slot++) {
      const request = requests + slot * REQUEST_BYTES;
      const cells = table + (load<i32>(request, PLACE) << 3);
      readTile(
        request,
        cells,
        width << 3,
        first,
        end,
        values + ((slot * rows) << 3),
        left + ((slot * rows) << 2),
      );
    }
  }
}
