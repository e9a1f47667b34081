/* MLflow's REST API, set up by MLflow's own variables. */
import pRetry from 'p-retry';
import { z } from 'zod';
import { errorText, ServiceError, SetupError } from '../../core/errors.js';

const TIMEOUT_MS = 10_000;
const LONGEST_REPLY = 300;

const errorReply = z.object({ error_code: z.string().optional(), message: z.string().optional() });

/** MLflow answered, and will answer the same again. */
export class Refusal extends SetupError {
  constructor(
    message: string,
    readonly code?: string,
  ) {
    super(message);
  }
}

/** For a `catch`, where one of MLflow's error codes is an answer. */
export function unless(code: string): (error: unknown) => undefined {
  return (error) => {
    if (!(error instanceof Refusal && error.code === code)) throw error;
  };
}

function authorisation({ username, password }: URL): string | undefined {
  const {
    MLFLOW_TRACKING_USERNAME: user,
    MLFLOW_TRACKING_PASSWORD: secret,
    MLFLOW_TRACKING_TOKEN: token,
  } = process.env;
  const pair =
    user && secret ? `${user}:${secret}` : username && decodeURIComponent(`${username}:${password}`);
  // As in MLflow's own client, a name and a password win over a token.
  if (pair) return `Basic ${Buffer.from(pair).toString('base64')}`;
  if (token && !/^[!-~]+$/.test(token.trim()))
    throw new SetupError('MLFLOW_TRACKING_TOKEN holds characters that no token has.');
  return token ? `Bearer ${token.trim()}` : undefined;
}

/** A gateway may answer with a whole page, and may quote the request's credentials in it. */
function shown(reply: string, authorization = ''): string {
  const [scheme, credentials = ''] = authorization.split(' ');
  const password =
    scheme === 'Basic'
      ? Buffer.from(credentials, 'base64')
          .toString()
          .replace(/^[^:]*:/, '')
      : '';
  return [credentials, password]
    .filter(Boolean)
    .reduce((text, secret) => text.replaceAll(secret, '***'), reply)
    .replace(/<(style|script)\b.*?<\/\1>|<[!/a-z][^<>]*>/gis, ' ')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .slice(0, LONGEST_REPLY)
    .replace(/\.$/, '');
}

function remedyFor(status: number, reply: string, address: string): string {
  if (/invalid host header/i.test(reply))
    return `Add ${new URL(address).host} to the server's --allowed-hosts, or MLFLOW_SERVER_ALLOWED_HOSTS.`;
  const login = 'MLFLOW_TRACKING_TOKEN, or MLFLOW_TRACKING_USERNAME and MLFLOW_TRACKING_PASSWORD';
  if (status === 401) return `Check ${login}.`;
  if (status === 403) return `Check ${login}, and that this user may edit the experiment.`;
  return status === 429 || status >= 500 ? 'Try again later.' : 'Check MLFLOW_TRACKING_URI.';
}

function parsedError(text: string): z.infer<typeof errorReply> {
  try {
    return errorReply.parse(JSON.parse(text));
  } catch {
    return {};
  }
}

async function refusalOf(response: Response, address: string, authorization?: string): Promise<Error> {
  const { status } = response;
  const text = await response.text().catch(() => '');
  const { error_code: code, message: explanation } = parsedError(text);
  const reply = shown(explanation ?? text, authorization);
  // With a code, it is MLflow itself that finds fault with the request, and it says what.
  const isExplained =
    code !== undefined && code !== 'ENDPOINT_NOT_FOUND' && (status === 400 || status === 404);
  const remedy = isExplained ? '' : ` ${remedyFor(status, reply, address)}`;
  const message = `MLflow at ${address} answered ${status}${reply && `: ${reply}`}.${remedy}`;
  return status === 429 || status >= 500 ? new ServiceError(message) : new Refusal(message, code);
}

export class Mlflow {
  /** Without any credentials that the URI held. */
  readonly address: string;
  private readonly headers: Record<string, string> = { 'content-type': 'application/json' };

  constructor(uri: string) {
    const url = URL.canParse(uri) ? new URL(uri) : undefined;
    if (!url || !/^https?:$/.test(url.protocol)) {
      throw new SetupError("MLFLOW_TRACKING_URI must be a tracking server's http:// or https:// address.");
    }
    this.address = url.origin + url.pathname.replace(/\/+$/, '');
    const credentials = authorisation(url);
    if (credentials) this.headers.authorization = credentials;
  }

  get<T>(path: string, query: Record<string, string>, reply: z.ZodType<T>): Promise<T> {
    return this.call(`${path}?${new URLSearchParams(query).toString()}`, { method: 'GET' }, reply);
  }

  post<T>(path: string, body: object, reply: z.ZodType<T>): Promise<T> {
    return this.call(path, { method: 'POST', body: JSON.stringify(body) }, reply);
  }

  private async call<T>(path: string, request: RequestInit, reply: z.ZodType<T>): Promise<T> {
    const { address, headers } = this;
    const attempt = async (): Promise<unknown> => {
      const options = { ...request, headers, signal: AbortSignal.timeout(TIMEOUT_MS) };
      const response = await fetch(`${address}/api/2.0/mlflow/${path}`, options).catch((error: unknown) => {
        const cause = errorText(error instanceof Error && error.cause ? error.cause : error);
        throw new ServiceError(`cannot reach MLflow at ${address} (${cause}). Check MLFLOW_TRACKING_URI.`, {
          cause: error,
        });
      });
      if (!response.ok) throw await refusalOf(response, address, headers.authorization);
      return response.json().catch(() => undefined);
    };
    // A server that is busy gets a few more tries. One that is not there gets none: training must not wait for it.
    const shouldRetry = (error: Error): boolean => error instanceof ServiceError && !error.cause;
    const parsed = reply.safeParse(await pRetry(attempt, { retries: 3, minTimeout: 200, shouldRetry }));
    if (parsed.success) return parsed.data;
    throw new SetupError(`${address} does not answer as MLflow does. Check MLFLOW_TRACKING_URI.`);
  }
}

const experimentReply = z.object({
  experiment: z.object({
    experiment_id: z.string(),
    name: z.string(),
    lifecycle_stage: z.string().optional(),
  }),
});

/** The experiment that the variables choose. One that is chosen by name need not exist yet. */
async function chosenExperiment(mlflow: Mlflow): Promise<z.infer<typeof experimentReply> | undefined> {
  const { MLFLOW_EXPERIMENT_ID: id, MLFLOW_EXPERIMENT_NAME: name } = process.env;
  if (id) {
    const found = await mlflow
      .get('experiments/get', { experiment_id: id }, experimentReply)
      .catch(unless('RESOURCE_DOES_NOT_EXIST'));
    if (found) return found;
    throw new SetupError(`MLflow at ${mlflow.address} has no experiment ${id}. Check MLFLOW_EXPERIMENT_ID.`);
  }
  if (!name) return undefined;
  return mlflow
    .get('experiments/get-by-name', { experiment_name: name }, experimentReply)
    .catch(unless('RESOURCE_DOES_NOT_EXIST'));
}

/**
 * Checks reach, login and the right to write, and changes nothing. MLflow checks a right before it reads the request,
 * so the write is an update of nothing in the chosen experiment, or else the creation of one with no name.
 */
export async function checkMlflow(uri: string): Promise<void> {
  const mlflow = new Mlflow(uri);
  const anything = z.object({});
  await mlflow.post('experiments/search', { max_results: 1 }, anything);
  const { experiment } = (await chosenExperiment(mlflow)) ?? {};
  if (experiment?.lifecycle_stage === 'deleted') {
    throw new SetupError(
      `the experiment ${JSON.stringify(experiment.name)} at ${mlflow.address} is deleted. Restore it, or choose another.`,
    );
  }
  const write = experiment
    ? mlflow.post('experiments/update', { experiment_id: experiment.experiment_id }, anything)
    : mlflow.post('experiments/create', { name: '' }, anything);
  await write.catch(unless('INVALID_PARAMETER_VALUE'));
}
