/** Gives null for a value that `missing` lists, as text or as the number that it spells. */
export function withoutMissing(missing: readonly string[] = []): (value: unknown) => unknown {
  if (missing.length === 0) return (value) => value;
  const numbers = missing.filter((word) => word.trim() !== '').map(Number);
  const listed = new Set<unknown>([...missing, ...numbers]);
  return (value) => (listed.has(typeof value === 'bigint' ? String(value) : value) ? null : value);
}
