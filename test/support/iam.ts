/* LocalStack enforces no policy, so a proxy does. It knows Allow, wildcards, and StringLike on `s3:prefix`. */
import { faultyProxy } from './proxy.js';
import { s3Refusal } from './s3.js';
import { stackEnv } from './stack.js';

const isLike = (patterns, text) =>
  [patterns].flat().some((pattern) => {
    const literals = pattern.split('*').map((part) => part.replace(/[^\w/]/g, '\\$&'));
    return new RegExp(`^${literals.join('.*')}$`, 's').test(text);
  });

function needsOf({ method, url, headers }) {
  const { pathname, searchParams: query } = new URL(url, stackEnv.AWS_ENDPOINT_URL);
  const resource = `arn:aws:s3:::${decodeURIComponent(pathname).replace(/^\/|\/$/g, '')}`;
  if (query.has('list-type'))
    return [{ action: 's3:ListBucket', resource, prefix: query.get('prefix') ?? '' }];
  const need = (action) => ({ action: `s3:${action}${query.has('versionId') ? 'Version' : ''}`, resource });
  if (method === 'DELETE') return [need(query.has('uploadId') ? 'AbortMultipartUpload' : 'DeleteObject')];
  if (method === 'GET' || method === 'HEAD') return [need('GetObject')];
  return [need('PutObject'), ...(headers['if-match'] ? [need('GetObject')] : [])];
}

/** An endpoint for a role with these statements. `denied` grows with each call that they do not allow. */
export async function s3Under(statements) {
  const allows = ({ action, resource, prefix }) =>
    statements.some(
      ({ Action, Resource, Condition }) =>
        isLike(Action, action) &&
        isLike(Resource, resource) &&
        (!Condition || (prefix !== undefined && isLike(Condition.StringLike['s3:prefix'], prefix))),
    );
  const denied = [];
  const endpoint = await faultyProxy(stackEnv.AWS_ENDPOINT_URL, async (request) => {
    const needs = needsOf(request);
    const lacking = needs.filter((need) => !allows(need));
    denied.push(...lacking);
    // At its strictest, S3 admits that a key is missing only to a role that may list the whole bucket.
    const [{ action, resource }] = needs;
    const hidesAbsence =
      action === 's3:GetObject' && !allows({ action: 's3:ListBucket', resource: resource.split('/')[0] });
    const isMissing = async () =>
      (await fetch(stackEnv.AWS_ENDPOINT_URL + request.url, { method: 'HEAD' })).status === 404;
    return (lacking.length > 0 || (hidesAbsence && (await isMissing()))) && s3Refusal(403, 'AccessDenied');
  });
  return { endpoint, denied };
}
