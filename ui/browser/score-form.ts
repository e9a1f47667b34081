/* A form, made from a version's input columns, that scores one event. */
import { h, nodesOf, type Child } from '../../report/browser/dom.js';
import { figure, percent, spelled } from '../../report/browser/format.js';
import { bar, card, note, notice, row, table } from '../../report/browser/parts.js';
import type { FormInput, FormAnswer, VersionLine } from '../answers.js';
import { ask, messageOf } from './api.js';
import { choice } from './view.js';

const MOST_CLASSES = 10;

const HINTS = new Map([
  ['timestamp', '2026-01-31T12:00:00Z'],
  ['strings', '["a", "b"]'],
  ['vector', '[1, 2, 3]'],
]);

interface Field {
  readonly input: FormInput;
  readonly control: HTMLInputElement;
  readonly element: HTMLElement;
}

function fieldOf(input: FormInput, place: number): Field {
  const { name, type, size, examples, isWindow } = input;
  const offered = type === 'boolean' ? ['true', 'false'] : type === 'string' ? examples : [];
  const id = `input-${place}`;
  const control = h('input', {
    id,
    value: examples.at(0),
    placeholder: HINTS.get(type) ?? 'missing',
    list: offered.length > 0 ? `${id}-values` : undefined,
    autocomplete: 'off',
    spellcheck: 'false',
  });
  const options = offered.map((value) => h('option', { value }));
  const label = h(
    'label',
    { for: id },
    name,
    ' ',
    h('span', { class: 'note' }, size === undefined ? type : `${type} of ${size}`, isWindow && ', a window'),
  );
  return {
    input,
    control,
    element: h('div', {}, label, control, h('datalist', { id: `${id}-values` }, options)),
  };
}

/** The model reads text as it would in an event, and says what is wrong with it. Only a list needs parsing here. */
function valueOf({ input: { type }, control: { value } }: Field): unknown {
  const text = type === 'string' ? value : value.trim();
  if (text === '') return null;
  if (type !== 'vector' && type !== 'strings') return text;
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

function chances({ probabilityByLabel, probability }: Readonly<Record<string, unknown>>): Child {
  const all = Object.entries((probabilityByLabel ?? probability ?? {}) as Record<string, number>);
  if (all.length === 0) return undefined;
  return table(all.sort((a, b) => b[1] - a[1]).slice(0, MOST_CLASSES), [
    { title: 'Class', kind: 'name', cell: ([label]) => label },
    { title: '', kind: 'fill', cell: ([, chance]) => bar(0, chance) },
    { title: 'Probability', kind: 'number', cell: ([, chance]) => percent(chance) },
  ]);
}

function answer(scored: FormAnswer, event: object): Child {
  if ('error' in scored) return notice('bad', 'The event cannot be scored', scored.error);
  const { prediction } = scored;
  const value = prediction.predictedLabel ?? prediction.prediction;
  const json = (title: string, content: object): Child =>
    h('details', {}, h('summary', {}, title), h('pre', {}, JSON.stringify(content, null, 2)));
  return [
    value !== undefined &&
      h('p', { class: 'answer' }, typeof value === 'number' ? figure(value, 6) : spelled(value)),
    chances(prediction),
    json('The event, as JSON', event),
    json('The prediction, as JSON', prediction),
  ];
}

/** It lasts through the page's refreshes, and so keeps what has been typed. */
export class ScoreForm {
  private readonly grid = h('div', { class: 'fields' });
  private readonly output = h('output');
  private readonly submit = h('button', { type: 'submit', id: 'score' }, 'Score');
  private fields: Field[] = [];
  private version = '';
  /** Counts the calls, so that a slow answer cannot replace a later one. */
  private calls = 0;

  constructor(private readonly name: string) {}

  draw(versions: readonly VersionLine[]): Child {
    const usable = versions.filter(({ status }) => status !== 'damaged');
    const first = usable.find(({ status }) => status === 'live') ?? usable.at(0);
    if (!first) return undefined;
    if (!usable.some(({ version }) => String(version) === this.version)) this.choose(String(first.version));
    const options = usable.map(
      ({ version, status }) => [String(version), `v${version} (${status})`] as const,
    );
    const select = choice('Version', options, this.version, (version) => this.choose(version));
    const form = h('form', {}, this.grid, h('div', { class: 'controls' }, this.submit, select));
    form.addEventListener('submit', (submission) => {
      submission.preventDefault();
      const event = Object.fromEntries(this.fields.map((field) => [field.input.name, valueOf(field)]));
      this.show(ask('score', { name: this.name, version: this.version }, event), (scored) =>
        answer(scored, event),
      );
    });
    const inputs = card(
      'Event',
      'It starts with typical training values. An empty field is a missing value.',
      form,
    );
    inputs.classList.add('broad');
    return row(inputs, card('Prediction', undefined, this.output));
  }

  private choose(version: string): void {
    this.version = version;
    this.submit.disabled = true;
    this.show(ask('inputs', { name: this.name, version }), (inputs) => {
      const typed = new Map(this.fields.map(({ input, control }) => [input.name, control.value]));
      this.fields = inputs.map(fieldOf);
      for (const { input, control } of this.fields) control.value = typed.get(input.name) ?? control.value;
      this.grid.replaceChildren(...nodesOf(this.fields.map(({ element }) => element)));
      this.submit.disabled = false;
      return note('Score the event to see it here. Nothing is stored.');
    });
  }

  private show<Answer>(asked: Promise<Answer>, draw: (answer: Answer) => Child): void {
    const call = ++this.calls;
    const showIfLatest = (make: () => Child): void => {
      if (call === this.calls) this.output.replaceChildren(...nodesOf(make()));
    };
    asked.then(
      (given) => showIfLatest(() => draw(given)),
      (error: unknown) => showIfLatest(() => notice('bad', 'The model could not be asked', messageOf(error))),
    );
  }
}
