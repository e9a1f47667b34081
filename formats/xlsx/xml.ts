/* Enough of XML to look at a workbook's tags before its library does. Some writers give each tag a prefix. */

export function tagsNamed(name: string, xml: string): string[] {
  return xml.match(new RegExp(`<(\\w+:)?${name}(?=[\\s/>])("[^"<]*"|'[^'<]*'|[^<>"'])*>`, 'g')) ?? [];
}

export function attribute(tag: string, name: string): string | undefined {
  for (const [, key, , value] of tag.matchAll(/(?<![\w:])([\w:]+)\s*=\s*(["'])(.*?)\2/gs))
    if (key === name) return value;
  return undefined;
}
