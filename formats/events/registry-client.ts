/*
 * A client of Confluent's schema registry. An event chooses the id that is asked for, so a refusal alone does not say
 * whether the event or the set-up is at fault: Redpanda answers 403 for an unknown id, and so does a registry that lets
 * us read nothing. Requests that no event has a say in settle that. If they work, the fault is that one schema's.
 */
import { unescape } from 'node:querystring';
import { z } from 'zod';
import { errorText, ServiceError, SetupError } from '../../core/errors.js';
import { readJsonEvent } from './json-event.js';

const TIMEOUT_MS = 10_000;
export const MOST_SCHEMA_BYTES = 4 * 2 ** 20;
/** How long one schema must fail with a 500, while the registry answers for others, before it is given up on. */
const PATIENCE_MS = 60_000;
/** The last id that a registry could give out. */
const UNUSED_ID = `schemas/ids/${2 ** 31 - 1}`;
const SETTING = 'Check MILLRACE_SCHEMA_REGISTRY';

const entry = z.object({
  schema: z.string(),
  schemaType: z.string().nullish(),
  references: z
    .array(z.object({ name: z.string().nullish(), subject: z.string(), version: z.int() }))
    .nullish(),
});
export type Entry = z.infer<typeof entry>;

/** The registry's codes for a missing subject, version and schema. Any server can give a plain 404. */
const missing = z.object({ error_code: z.literal([40401, 40402, 40403]) });

interface Answer {
  readonly path: string;
  readonly status: number;
  readonly json: unknown;
  readonly isTooLarge: boolean;
}

const entryIn = ({ status, json }: Answer): Entry | undefined =>
  status === 200 ? entry.safeParse(json).data : undefined;
const saysMissing = ({ json }: Answer): boolean => missing.safeParse(json).success;
const isDenied = ({ status }: Answer): boolean => status === 401 || status === 403;
const isBusy = ({ status }: Answer): boolean => status > 500 || status === 408 || status === 429;

/** Undefined for one that is too large. */
async function bodyOf({ body }: Response): Promise<Buffer | undefined> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
    if ((bytes += chunk.length) > MOST_SCHEMA_BYTES) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

export class RegistryClient {
  /** The URL, less any login. */
  readonly base: string;
  private readonly headers: Record<string, string> = {};
  private readonly failingSince = new Map<string, number>();
  private lastRead?: string;

  /** A user and a password in the URL are sent as basic authentication, and never shown. */
  constructor(url: string) {
    if (!/^https?:\/\//i.test(url) || !URL.canParse(url))
      throw new SetupError(`the schema registry's address is not an http:// or https:// URL. ${SETTING}.`);
    const { origin, pathname, username, password } = new URL(url);
    this.base = origin + pathname.replace(/\/+$/, '');
    const login = Buffer.from(unescape(`${username}:${password}`));
    if (username) this.headers.authorization = `Basic ${login.toString('base64')}`;
  }

  /** The entry, or why a registry that works gives none, as the rest of a sentence. It throws if the registry fails. */
  async get(path: string): Promise<Entry | string> {
    let answer = await this.request(path);
    if (answer.status !== 500 && !entryIn(answer) && !saysMissing(answer)) {
      await this.check(answer);
      // The refusal may have come from a fault that ended just before the check.
      answer = await this.request(path);
    }
    if (answer.status === 500) await this.waitOut(answer);
    else this.failingSince.delete(path);

    const found = entryIn(answer);
    if (found) this.lastRead = path;
    return found ?? this.whyNone(answer);
  }

  /** Throws unless the registry answers and takes our login. `refusal` is the answer that raised the doubt. */
  async check(refusal?: Answer): Promise<void> {
    if (await this.stillReads()) return;
    // Under ACLs this lists what the login may read. `schemas/types` would not do, since Redpanda shows it to anyone.
    const listing = await this.request('subjects?limit=1');
    const subjects = Array.isArray(listing.json) ? listing.json : undefined;
    if (listing.status === 200 && (listing.isTooLarge || subjects?.length)) return;
    if (subjects && refusal && isDenied(refusal)) throw this.failure(refusal);
    // Listing may be a permission of its own.
    const unused = await this.request(UNUSED_ID);
    if (saysMissing(unused) || (subjects && unused.status === 404)) return;
    throw this.failure(subjects ? unused : listing);
  }

  private async stillReads(): Promise<boolean> {
    return this.lastRead !== undefined && entryIn(await this.request(this.lastRead)) !== undefined;
  }

  /** Throws, unless this schema alone has been failing for long. */
  private async waitOut(answer: Answer): Promise<void> {
    const since = this.failingSince.get(answer.path) ?? Date.now();
    this.failingSince.delete(answer.path);
    if ((await this.stillReads()) || saysMissing(await this.request(UNUSED_ID))) {
      this.failingSince.set(answer.path, since);
      if (Date.now() - since >= PATIENCE_MS) return;
    }
    throw this.failure(answer);
  }

  private whyNone(answer: Answer): string {
    if (answer.isTooLarge) return `has over ${MOST_SCHEMA_BYTES} bytes`;
    if (saysMissing(answer) || answer.status === 404) return `is not in the registry at ${this.base}`;
    const meaning = isDenied(answer) ? 'is unknown, or closed to this login' : 'cannot be had';
    return `${meaning}: the registry at ${this.base} answered ${answer.status}`;
  }

  private failure(answer: Answer): Error {
    const answered = `the schema registry at ${this.base} answered ${answer.status} for ${answer.path}`;
    if (isBusy(answer) || answer.status === 500) return new ServiceError(`${answered}. Try again later.`);
    if (!isDenied(answer)) return new SetupError(`${answered}, and not as a registry does. ${SETTING}.`);
    return new SetupError(
      `${answered}. ${SETTING}, which takes a login as user:password@ before the host, and let that login read the events' subjects.`,
    );
  }

  private async request(path: string): Promise<Answer> {
    let answer: Answer;
    try {
      const signal = AbortSignal.timeout(TIMEOUT_MS);
      const response = await fetch(`${this.base}/${path}`, { headers: this.headers, signal });
      const body = await bodyOf(response);
      answer = {
        path,
        status: response.status,
        json: body && readJsonEvent(body, Infinity),
        isTooLarge: !body,
      };
    } catch (error) {
      const why = errorText((error instanceof Error && error.cause) || error);
      const also = why.includes('certificate') ? ', and name a private authority in NODE_EXTRA_CA_CERTS' : '';
      throw new ServiceError(`cannot reach the schema registry at ${this.base} (${why}). ${SETTING}${also}.`);
    }
    if (isBusy(answer)) throw this.failure(answer);
    return answer;
  }
}

/** Checks that a registry answers and takes the login in its URL. It only reads. */
export async function checkSchemaRegistry(url: string): Promise<void> {
  await new RegistryClient(url).check();
}
