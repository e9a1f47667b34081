/* Runs the given modules in one process, since the engine takes longer to load than they take. A NUL ends each one's output. */
import process from 'node:process';
import { pathToFileURL } from 'node:url';

for (const file of process.argv.slice(2)) {
  await import(pathToFileURL(file).href).catch((error) => process.stdout.write(`It threw ${error.stack}`));
  process.stdout.write('\0');
}
