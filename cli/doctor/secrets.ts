/*
 * A server may repeat what it was sent, encoded or cut short, and a finding quotes servers. So text is searched for the
 * secrets in the settings, in each form that they are sent in. Those that come from elsewhere, such as a role's, are
 * known by their shape.
 */
import { readFileSync, statSync } from 'node:fs';
import { unescape } from 'node:querystring';

const OURS = /^(MILLRACE|MLFLOW|AWS)_/;
const SECRET = /_(PASSWORD|SECRET|TOKEN|KEY|KEY_ID)$/;
/** This much of a secret is hidden wherever it stands. A shorter secret is hidden where it is a word by itself. */
const PIECE = 12;
const HIDDEN = '***';

const SHAPES = [
  /(?<=:\/\/)[^\s/]+(?=@)/g,
  /(?<=\b(?:Bearer|Basic) )[\w.~+/=-]{8,}/g,
  /(?<=(?:password|secret|token|signature|credential)=)[^\s&,;"']+/gi,
  /\beyJ[\w-]+\.[\w.-]+/g,
  /\b(?:AKIA|ASIA)[A-Z\d]{16}\b/g,
  /-----BEGIN [A-Z ]*PRIVATE KEY-----[^]*?(?:-----END [A-Z ]*-----|$)/g,
];

const base64 = (text: string): string => Buffer.from(text).toString('base64');

function contentOf(file: string): string {
  try {
    // Reading a pipe might never end.
    return statSync(file).isFile() ? readFileSync(file, 'utf8').trim() : '';
  } catch {
    return '';
  }
}

function secretsIn(env: NodeJS.ProcessEnv): string[] {
  const secrets: string[] = [];
  for (const [name, given = ''] of Object.entries(env)) {
    if (!OURS.test(name)) continue;
    if (SECRET.test(name)) secrets.push(given.trim());
    if (name.endsWith('_TOKEN_FILE')) secrets.push(contentOf(given));
    const owner = name.replace(/PASSWORD$/, 'USERNAME').replace(/CLIENT_SECRET$/, 'CLIENT_ID');
    if (owner !== name && given) secrets.push(base64(`${env[owner] ?? ''}:${given}`));
    // Not parsed as a URL, since one that is malformed is the likeliest to be quoted.
    const login = /^(?:[a-z][\w+.-]*:\/\/)?([^:/]*):(?!\/\/)(.+)@/is.exec(given);
    if (login) secrets.push(login[2], unescape(login[2]), base64(unescape(`${login[1]}:${login[2]}`)));
  }
  return secrets
    .filter(Boolean)
    .flatMap((secret) => [
      secret,
      encodeURIComponent(secret),
      JSON.stringify(secret).slice(1, -1),
      base64(secret),
    ]);
}

function* placesOf(secret: string, text: string): Iterable<[start: number, length: number]> {
  const length = Math.min(secret.length, PIECE);
  const isInWord = (at: number): boolean => /[\w-]/.test(text.charAt(at - 1) + text.charAt(at + length));
  for (let at = 0; at + length <= text.length; at++)
    if (secret.includes(text.slice(at, at + length)) && (length === PIECE || !isInWord(at)))
      yield [at, length];
}

export function withoutSecrets(text: string, env = process.env): string {
  const isHidden = new Array<boolean>(text.length).fill(false);
  for (const secret of secretsIn(env))
    for (const [start, length] of placesOf(secret, text)) isHidden.fill(true, start, start + length);
  for (const shape of SHAPES)
    for (const { index, 0: found } of text.matchAll(shape)) isHidden.fill(true, index, index + found.length);
  return isHidden.map((hidden, at) => (!hidden ? text[at] : isHidden[at - 1] ? '' : HIDDEN)).join('');
}
