/* A report is one HTML file: its facts as JSON, and the built script and styles that draw them. */
import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import type { RunFacts } from './facts.js';

/** One of the files that scripts/build-pages.ts makes. */
export async function builtFile(name: `${'report' | 'ui'}.${'js' | 'css'}`): Promise<string> {
  return readFile(createRequire(import.meta.url).resolve(`#pages/${name}`), 'utf8');
}

const ICON =
  "data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 16 16'%3E%3Ccircle cx='8' cy='8' r='5.5' fill='none' stroke='%230f766e' stroke-width='4' stroke-dasharray='4 1.76'/%3E%3C/svg%3E";

/** What the report and `millrace ui` both start with. Neither part may hold a user's text as markup. */
export function documentOf(head: string, body: string): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
${head}
<title>Millrace</title>
<link rel="icon" href="${ICON}">
</head>
<body>
<noscript>This page is drawn by JavaScript, which is turned off.</noscript>
${body}
</body>
</html>
`;
}

/** With Trusted Types required, the browser itself refuses to take any text for markup. */
export const BASE_POLICY =
  "default-src 'none'; img-src data:; base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'";

const allowed = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

export async function reportPage(facts: RunFacts): Promise<string> {
  const [script, styles] = await Promise.all([builtFile('report.js'), builtFile('report.css')]);
  const policy = `${BASE_POLICY}; script-src ${allowed(script)}; style-src ${allowed(styles)}`;
  // Only "<" can end a script element, or start a comment in one.
  const json = JSON.stringify(facts).replaceAll('<', '\\u003c');
  return documentOf(
    `<meta http-equiv="Content-Security-Policy" content="${policy}">\n<style>${styles}</style>`,
    `<script type="application/json" id="facts">${json}</script>\n<script>${script}</script>`,
  );
}
