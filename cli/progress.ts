import { escapeControls } from '../core/errors.js';

export interface Progress {
  /** Shows how far the work is. Updates that come too close together are dropped, so short work shows nothing. */
  update(text: string): void;
  /** Shows the start of a new part of the work, always. */
  begin(text: string): void;
  /** Clears the line, so that a result or an error starts on a clean one. */
  stop(): void;
}

/** Progress on standard error: one line that is rewritten in a terminal, and a line now and then in a log. */
export function createProgress(): Progress {
  const { stderr } = process;
  const intervalMs = stderr.isTTY ? 100 : 2000;
  let shownAt = performance.now();
  let shown = '';

  function show(text: string): void {
    if (text === shown) return;
    [shown, shownAt] = [text, performance.now()];
    const line = escapeControls(text);
    if (stderr.isTTY) stderr.write(`\r${line.slice(0, (stderr.columns || 80) - 1)}\x1b[K`);
    else if (line) stderr.write(`${line}\n`);
  }

  return {
    update(text) {
      if (performance.now() - shownAt >= intervalMs) show(text);
    },
    begin: show,
    stop: () => show(''),
  };
}
