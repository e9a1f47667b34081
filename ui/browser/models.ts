/* The list of models. */
import { counted } from '../../core/phrases.js';
import { h, type Child } from '../../report/browser/dom.js';
import { figure } from '../../report/browser/format.js';
import { badge, code, table } from '../../report/browser/parts.js';
import type { ModelLine } from '../answers.js';
import { ask, linkTo } from './api.js';
import { empty, heading, IDLE_MS, link, panel, type View } from './view.js';

export function standing(version: number | null, pinned: boolean): Child {
  if (version === null) return badge('none is live', 'plain');
  return [badge(`v${version} is live`, 'good'), pinned && [' ', badge('pinned', 'busy')]];
}

function metrics({ metrics: all = {} }: ModelLine): Child {
  const each = Object.entries(all).map(([name, value]) =>
    h('span', {}, h('b', {}, figure(value)), ` ${name}`),
  );
  return h('div', { class: 'words' }, each);
}

export const modelsView: View = () => async () => {
  const models = await ask('models');
  const list = (): Child =>
    table(models, [
      { title: 'Model', kind: 'name', cell: ({ name }) => link(linkTo('model', { name }), name) },
      {
        title: 'Live',
        cell: ({ liveVersion, pinned, error }) =>
          error === undefined ? standing(liveVersion, pinned) : badge('damaged', 'bad'),
      },
      { title: 'Newest', kind: 'minor', cell: ({ newestVersion }) => `v${newestVersion}` },
      { title: "The live version's metrics", cell: metrics },
    ]);
  return {
    title: 'Models',
    data: models,
    refreshMs: 3 * IDLE_MS,
    draw: () => [
      heading('Models', counted(models.length, 'model')),
      models.length > 0
        ? panel(list())
        : empty('No models yet', code('millrace train RECIPE'), ' publishes the first version.'),
    ],
  };
};
