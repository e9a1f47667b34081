/* What each path answers. Names travel in the query, so that no character in one needs care. */
import { z } from 'zod';
import { checked } from '../core/checked.js';
import { InputError, quote } from '../core/errors.js';
import { BASE_POLICY, builtFile, documentOf } from '../report/page.js';
import { listModels } from '../store/models/listing.js';
import { runFolder } from '../store/runs/record.js';
import { findReport, REPORT } from '../store/runs/runs.js';
import type { Answers } from './answers.js';
import { modelDetail } from './models.js';
import { runDetail, runList, type RunSource } from './runs.js';
import { formInputs, scoreEvent } from './scoring.js';

export interface Reply {
  readonly type: string;
  readonly body: string | Uint8Array;
  readonly policy?: string;
}

export interface ApiRoute {
  readonly method: 'GET' | 'POST';
  answer(query: Record<string, string>, body: unknown): Promise<Reply>;
}

const PAGE = documentOf('<link rel="stylesheet" href="ui.css">', '<script src="ui.js"></script>');
export const PAGE_POLICY = `${BASE_POLICY}; script-src 'self'; style-src 'self'; connect-src 'self'; frame-ancestors 'none'`;
/** Whoever can write to the store can write a report. So it runs in an origin of its own, and can fetch nothing. */
const REPORT_POLICY = `${BASE_POLICY}; script-src 'unsafe-inline'; style-src 'unsafe-inline'; frame-ancestors 'none'; sandbox allow-scripts`;

const positive = z.coerce.number().int().positive();
const byId = z.object({ id: z.string() });
const byName = z.object({ name: z.string() });
const byVersion = byName.extend({ version: positive });
const listing = byName.partial().extend({ limit: positive.default(50) });

export const asJson = (value: unknown): Reply => ({ type: 'application/json', body: JSON.stringify(value) });

function api<Query, Answer>(
  form: z.ZodType<Query>,
  answer: (query: Query, body: unknown) => Promise<Answer>,
  method: ApiRoute['method'] = 'GET',
): ApiRoute {
  return {
    method,
    answer: async (query, body) => asJson(await answer(checked(form, query, 'the address'), body)),
  };
}

export async function routesOver(source: RunSource): Promise<Map<string, ApiRoute>> {
  const { store } = source;
  const file = (type: string, body: string): ApiRoute => ({
    method: 'GET',
    answer: () => Promise.resolve({ type, body }),
  });
  const calls: Record<keyof Answers, ApiRoute> = {
    runs: api(listing, (query) => runList(source, query)),
    run: api(byId, ({ id }) => runDetail(source, id)),
    models: api(z.object({}), (): Promise<Answers['models']> => listModels(store)),
    model: api(byName, ({ name }) => modelDetail(store, name)),
    inputs: api(byVersion, (version) => formInputs(store, version)),
    score: api(byVersion, (version, event) => scoreEvent(store, version, event), 'POST'),
  };
  const report: ApiRoute = {
    method: 'GET',
    async answer(query) {
      const { id } = checked(byId, query, 'the address');
      const found = (await findReport(store, id)) && (await runFolder(store, id).get(REPORT));
      if (found) return { type: 'text/html', body: found.bytes, policy: REPORT_POLICY };
      throw new InputError(`run ${quote(id)} has no report.`);
    },
  };
  return new Map([
    ['/', file('text/html', PAGE)],
    ['/ui.js', file('text/javascript', await builtFile('ui.js'))],
    ['/ui.css', file('text/css', await builtFile('ui.css'))],
    ['/report.html', report],
    ...Object.entries(calls).map(([name, route]) => [`/api/${name}`, route] as const),
  ]);
}
