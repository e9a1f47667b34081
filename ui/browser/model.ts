/* One model. */
import { counted } from '../../core/phrases.js';
import { h, type Child } from '../../report/browser/dom.js';
import { chapter, notice, row } from '../../report/browser/parts.js';
import { ask, linkTo } from './api.js';
import { drift } from './drift.js';
import { standing } from './models.js';
import { ScoreForm } from './score-form.js';
import { liveCard, metricCard, versionsCard } from './versions.js';
import { heading, IDLE_MS, type View } from './view.js';

/** Each refresh reads every version's manifest, so a model with many is refreshed less often. */
const MS_PER_VERSION = 500;

export const modelView: View = (query) => {
  const name = query.get('name') ?? '';
  const form = new ScoreForm(name);
  const chosen = {};
  return async () => {
    const model = await ask('model', { name });
    const { versions, gaps } = model;
    // A damaged version may be the live one.
    const live = versions.find(({ version }) => version === model.moves.at(-1)?.version);
    const draw = (): Child => [
      heading(
        [h('span', {}, name), standing(live?.version ?? null, live?.pinned === true)],
        counted(versions.length, 'version'),
        h('a', { class: 'button', href: linkTo('runs', { name }) }, 'Its runs'),
      ),
      gaps.length > 0 && notice('plain', 'Missing from this page', ...gaps),
      row(metricCard(model, chosen), liveCard(model)),
      row(versionsCard(model)),
      chapter('Drift', drift(model)),
      chapter('Score an event', form.draw(versions)),
    ];
    return { title: name, data: model, draw, refreshMs: IDLE_MS + MS_PER_VERSION * versions.length };
  };
};
