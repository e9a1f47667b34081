/* Fills the windows' state in a process of its own, so that its memory can be weighed. Prints what it measured as JSON. */
import { randomStream, uniformAt } from '../../../ml/random.js';
import { WindowState } from '../../../ml/windows/state/window-state.js';
import { sixWindowsPlan, START_MS } from './six-windows.js';

const BATCH = 500;
const DAY_MS = 86_400_000;

const plan = sixWindowsPlan();
const [shape, keys] = [process.argv[2], Number(process.argv[3])];
const count = 2 * keys;
const stream = randomStream(1);

/** `sparse` gives each card one to three events within the windows' reach. `hot` gives one card half of all, out of order, over three times that reach. */
function eventAt(at: number): object {
  const draw = (which: number): number => uniformAt(stream, 4 * at + which);
  const sparse = at < keys ? at : (at - keys) % Math.ceil((2 * keys) / 3);
  const card = shape === 'sparse' ? sparse : at % 2 ? -1 : Math.floor((draw(0) * keys) / 10);
  const place = shape === 'sparse' ? at : 3 * (at + 200 * draw(1));
  return {
    created: new Date(START_MS + (place / count) * 7 * DAY_MS),
    card: `card-${card}`,
    shop: `shop-${Math.floor((draw(2) * keys) / 20)}`,
    amount: Math.round(draw(3) * 20_000) / 100,
  };
}

function memory(): number {
  // The second waits for the buffers that the first found to be freed.
  gc?.();
  gc?.();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

function timed<T>(work: () => T): [T, number] {
  const start = performance.now();
  return [work(), (performance.now() - start) / 1000];
}

function fill(events: number): { state: WindowState; seconds: number; longestSeconds: number } {
  const state = new WindowState(plan);
  let [seconds, longestSeconds] = [0, 0];
  for (let first = 0; first < events; first += BATCH) {
    const rows = Array.from({ length: Math.min(BATCH, events - first) }, (_, row) => eventAt(first + row));
    const [, spent] = timed(() => {
      const batch = plan.ofRows(rows);
      state.add(batch);
      state.windowsOf(batch);
      state.dropBefore(batch.times[0] - 3_600_000);
    });
    seconds += spent;
    longestSeconds = Math.max(longestSeconds, spent);
  }
  return { state, seconds: seconds / events, longestSeconds };
}

const warmUp = (): number => fill(Math.min(count, 50_000)).seconds;
warmUp();
const before = memory();
const { state, ...times } = fill(count);
const weighedBytes = memory() - before;
const [chunks, snapshotSeconds] = timed(() => state.snapshot());
const [restored, restoreSeconds] = timed(() => WindowState.restore(plan, chunks));
if (restored.events !== state.events || restored.keys !== state.keys)
  throw new Error('the restored state differs');
const { events, bytes } = state;
console.log(
  JSON.stringify({
    ...times,
    keys: state.keys,
    events,
    bytes,
    weighedBytes,
    snapshotSeconds,
    restoreSeconds,
  }),
);
