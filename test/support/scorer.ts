import { expect } from 'vitest';
import { startMillrace } from './cli.js';
import { eventually } from './eventually.js';

export function startScorer(args: string[], env: Record<string, string>) {
  const running = startMillrace(['score', ...args], { env });
  /** It throws on any line that is not JSON. */
  const logged = (msg: string) =>
    running.output.stderr
      .split('\n')
      .slice(0, -1)
      .map((line) => (line.startsWith('{') ? JSON.parse(line) : expect.fail(running.output.stderr)))
      .filter((line) => line.msg === msg);
  /** Needs `--port 0`. */
  async function get(path: string) {
    const response = await fetch(`http://127.0.0.1:${logged('listening')[0].port}${path}`);
    return { status: response.status, text: await response.text() };
  }
  return {
    ...running,
    logged,
    get,
    /** Waits for these lines among its metrics. */
    shows: (...lines: string[]) =>
      eventually(async () => {
        const { text } = await get('/metrics');
        expect(text.split('\n').filter((line) => line.startsWith('millrace'))).toEqual(
          expect.arrayContaining(lines),
        );
      }),
    /** Waits for a line that has these fields. */
    logs: (msg: string, fields = {}) =>
      eventually(() =>
        expect(logged(msg), running.output.stderr).toContainEqual(expect.objectContaining(fields)),
      ),
    /** Gives the counts in its last line. */
    async stop(signal: NodeJS.Signals = 'SIGTERM') {
      running.child.kill(signal);
      expect(await running.finished).toMatchObject({ code: 0, stdout: '' });
      return logged('stopped')[0];
    },
  };
}
