/*
 * Loaded into a command by `--import`. Counts the passes that it makes over long arrays, sets and maps, and writes the
 * counts, by the function that made them, to the file that PASSES_FILE names.
 */
import { writeFileSync } from 'node:fs';
import process from 'node:process';

Error.stackTraceLimit = 2;
const LONG = Number(process.env.PASSES_LONG);
const SEARCHES = ['indexOf', 'lastIndexOf', 'includes', 'find', 'findIndex', 'findLast', 'some', 'every'];
const COPIES = ['map', 'flatMap', 'filter', 'reduce', 'concat', 'join'];
const WALKS = ['forEach', 'keys', 'values', 'entries', Symbol.iterator];

const counts = {};

function watch(prototype, methods) {
  for (const method of methods) {
    const original = prototype[method];
    prototype[method] = function (...args) {
      if ((this.length ?? this.size) >= LONG) {
        const caller = new Error().stack.split('\n')[2].trim();
        counts[caller] = (counts[caller] ?? 0) + 1;
      }
      return Reflect.apply(original, this, args);
    };
  }
}

watch(Array.prototype, [...SEARCHES, ...COPIES, ...WALKS]);
watch(Map.prototype, WALKS);
watch(Set.prototype, WALKS);
process.on('exit', () => writeFileSync(process.env.PASSES_FILE, JSON.stringify(counts)));
