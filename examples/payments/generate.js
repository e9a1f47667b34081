/*
 * Prints made-up payment events as JSON Lines, in the order of their times, and the same ones on every run:
 *
 *   node generate.js FIRST_DAY DAYS
 *
 * A stolen card is used at night, for large amounts, at risky merchants, and several times in a few minutes.
 */
import process from 'node:process';

const [firstDay = 0, days = 14] = process.argv.slice(2).map(Number);
const START = Date.parse('2025-03-01T00:00:00Z');
const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const [USERS, MERCHANTS, RISKY_MERCHANTS] = [400, 12, 3];
const [PAYMENTS_A_DAY, THEFTS_A_DAY] = [500, 8];

let state;
const uniform = () => (state = (state * 48_271) % (2 ** 31 - 1)) / (2 ** 31 - 1);
const below = (count) => Math.floor(uniform() * count);

function payment(time, user, isStolen) {
  const isOdd = () => uniform() < (isStolen ? 0.5 : 0.15);
  const items = Array.from({ length: 1 + below(3) }, () => ({
    price: Math.round(100 * Math.exp(1 + 3 * uniform() + (isOdd() ? 1 : 0))) / 100,
  }));
  return {
    created: new Date(Math.floor(time)).toISOString(),
    user: { id: `u${user}`, zone: user % 4 === 0 ? 'America/New_York' : 'Europe/Paris' },
    merchant_id: 1 + below(isOdd() ? RISKY_MERCHANTS : MERCHANTS),
    items,
    outcome: isStolen ? 'chargeback' : 'paid',
  };
}

function paymentsOf(day) {
  state = 1 + ((7919 * (day + 1)) ** 2 % 2 ** 30);
  const midnight = START + day * DAY;
  const honest = Array.from({ length: PAYMENTS_A_DAY }, () =>
    payment(midnight + (uniform() < 0.9 ? 8 + 15 * uniform() : 23 * uniform()) * HOUR, below(USERS), false),
  );
  const stolen = Array.from({ length: THEFTS_A_DAY }, () => {
    const [start, user] = [midnight + (uniform() < 0.4 ? 5 : 23) * HOUR * uniform(), below(USERS)];
    return Array.from({ length: 3 + below(6) }, () => payment(start + 20 * MINUTE * uniform(), user, true));
  });
  return [...honest, ...stolen.flat()].sort((a, b) => Date.parse(a.created) - Date.parse(b.created));
}

for (let day = firstDay; day < firstDay + days; day++)
  process.stdout.write(
    paymentsOf(day)
      .map((event, i) => `${JSON.stringify({ id: `p${day}-${i}`, ...event })}\n`)
      .join(''),
  );
