/* The page's frame: it shows the view that the address names, and keeps it current. */
import { h, nodesOf } from '../../report/browser/dom.js';
import { notice } from '../../report/browser/parts.js';
import { drawPlots } from '../../report/browser/plot.js';
import { linkTo, messageOf } from './api.js';
import { compareView } from './compare.js';
import { modelView } from './model.js';
import { modelsView } from './models.js';
import { runsView, runView } from './runs.js';
import { IDLE_MS, link, type Loaded, type View } from './view.js';

const VIEWS = new Map<string, View>([
  ['runs', runsView],
  ['run', runView],
  ['compare', compareView],
  ['models', modelsView],
  ['model', modelView],
]);

const tabs = { runs: link(linkTo('runs'), 'Runs'), models: link(linkTo('models'), 'Models') };
const trouble = h('div', { class: 'trouble', role: 'alert' });
const main = h('main');
let visits = 0;

/** Drawing anew would close an open list, or lose text that is being selected. */
function isInUse(): boolean {
  const isListOpen = CSS.supports('selector(:open)') && main.querySelector('select:open') !== null;
  return isListOpen || getSelection()?.type === 'Range';
}

/** Keeps the focus, and how far each wide table is scrolled. */
function draw(loaded: Loaded): void {
  const tables = (): Element[] => [...main.querySelectorAll('.scrolling')];
  const [focused, scrolled] = [document.activeElement, tables().map(({ scrollLeft }) => scrollLeft)];
  const href = focused?.getAttribute('href');
  document.title = `${loaded.title} · Millrace`;
  main.replaceChildren(...nodesOf(loaded.draw()));
  drawPlots();
  tables().forEach((table, i) => (table.scrollLeft = scrolled.at(i) ?? 0));
  const replacement = href
    ? main.querySelector(`[href="${CSS.escape(href)}"]`)
    : document.getElementById(focused?.id ?? '');
  if (replacement instanceof HTMLElement && focused !== document.activeElement)
    replacement.focus({ preventScroll: true });
}

async function pause(milliseconds: number): Promise<void> {
  do await new Promise((resolve) => setTimeout(resolve, milliseconds));
  while (document.hidden);
}

async function visit(): Promise<void> {
  const own = ++visits;
  const [name, query] = location.hash.replace(/^#\/?/, '').split('?');
  const load = (VIEWS.get(name) ?? runsView)(new URLSearchParams(query));
  for (const [tab, anchor] of Object.entries(tabs))
    anchor.ariaCurrent = name.startsWith('model') === (tab === 'models') ? 'page' : null;
  main.ariaBusy = 'true';

  let drawn: string | undefined;
  while (own === visits) {
    const loaded = await load().catch(messageOf);
    if (own !== visits) return;
    if (drawn === undefined) main.replaceChildren();
    main.ariaBusy = 'false';
    if (typeof loaded === 'string') {
      trouble.replaceChildren(notice('bad', 'This could not be loaded', loaded));
      await pause(IDLE_MS);
      continue;
    }
    trouble.replaceChildren();
    const data = JSON.stringify(loaded.data);
    if (data !== drawn && (drawn === undefined || !isInUse())) {
      if (drawn === undefined) scrollTo(0, 0);
      draw(loaded);
      drawn = data;
    }
    if (loaded.refreshMs === undefined && data === drawn) return;
    await pause(loaded.refreshMs ?? IDLE_MS);
  }
}

const bar = h('nav', {}, h('span', { class: 'brand' }, 'Millrace'), Object.values(tabs));
document.body.append(h('div', { class: 'top' }, bar), trouble, main);
addEventListener('hashchange', () => void visit());
void visit();
