/* Cuts a URL into its raw parts as java.net.URI does, by RFC 2396. The web's own rules, and so `URL`, mend what it refuses. */

export interface UriParts {
  readonly scheme?: string;
  readonly authority?: string;
  readonly user?: string;
  readonly host?: string;
  readonly path?: string;
  readonly query?: string;
  readonly fragment?: string;
}

/** Finds what a part may not hold. Each may hold these marks, escapes, and what is visible beyond ASCII. */
const strayBeside = (marks: string): RegExp =>
  new RegExp(String.raw`[^\w!.~'()*$,;:&=+%${marks}\xa1-\u{10ffff}-]|\p{Z}|%(?![\da-fA-F]{2})`, 'u');

const STRAY_IN_AUTHORITY = strayBeside('@');
const STRAY_IN_USER = strayBeside('');
const STRAY_IN_PATH = strayBeside('@/');
const STRAY = strayBeside(String.raw`@/?[\]`);

/** What is before the first mark, and what is after it if there is one. */
function cutAt(text: string, mark: string): [string, string | undefined] {
  const at = text.indexOf(mark);
  return at < 0 ? [text, undefined] : [text.slice(0, at), text.slice(at + mark.length)];
}

function isIpv4(host: string): boolean {
  const bytes = host.split('.');
  return bytes.length === 4 && bytes.every((byte) => /^\d+$/.test(byte) && Number(byte) <= 255);
}

function isIpv6(host: string): boolean {
  const [address, scope] = cutAt(host, '%');
  if (scope !== undefined && !/^[\w.]+$/.test(scope)) return false;
  const last = address.lastIndexOf(':') + 1;
  const [before, after] = cutAt(isIpv4(address.slice(last)) ? `${address.slice(0, last)}0:0` : address, '::');
  const groups = [before, after].flatMap((half) => (half ? half.split(':') : []));
  return (
    groups.every((group) => /^[\da-fA-F]{1,4}$/.test(group)) &&
    (after === undefined ? groups.length === 8 : groups.length < 8)
  );
}

function isHostName(host: string): boolean {
  const labels = host.replace(/\.$/, '').split('.');
  if (labels.length > 1 && !/^[a-zA-Z]/.test(labels[labels.length - 1])) return false;
  return labels.every((label) => !/^$|^-|-$|[^a-zA-Z\d-]/.test(label));
}

function serverOf(authority: string): Pick<UriParts, 'user' | 'host'> | undefined {
  const [first, second] = cutAt(authority, '@');
  const [user, address] = second === undefined ? [undefined, first] : [first, second];
  const [, host = '', port] = /^(\[[^\]]*]|[^:]*)(?::(\d*))?$/.exec(address) ?? [];
  if (STRAY_IN_USER.test(user ?? '') || Number(port) >= 2 ** 31) return undefined;
  const isHost = /^\[.*]$/.test(host) ? isIpv6(host.slice(1, -1)) : isIpv4(host) || isHostName(host);
  return isHost ? { user, host } : undefined;
}

/** Undefined for what Java refuses. An authority that names no server, such as `a_b`, has no host. */
export function uriParts(url: string): UriParts | undefined {
  const [main, fragment] = cutAt(url, '#');
  const scheme = /^([^/?:]*):/.exec(main)?.[1];
  if (STRAY.test(fragment ?? '') || !/^[a-zA-Z][a-zA-Z\d+.-]*$/.test(scheme ?? 'none')) return undefined;
  const rest = scheme ? main.slice(scheme.length + 1) : main;
  if (scheme && !rest.startsWith('/'))
    return rest === '' || STRAY.test(rest) ? undefined : { scheme, fragment };

  const [place, query] = cutAt(rest, '?');
  const authority = /^\/\/([^/]*)/.exec(place)?.[1];
  const path = authority === undefined ? place : place.slice(authority.length + 2);
  if (STRAY_IN_PATH.test(path) || STRAY.test(query ?? '') || (rest === '//' && fragment === undefined))
    return undefined;
  if (!authority) return { scheme, path, query, fragment };
  const server = serverOf(authority);
  return !server && STRAY_IN_AUTHORITY.test(authority)
    ? undefined
    : { scheme, authority, ...server, path, query, fragment };
}
