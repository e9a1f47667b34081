/* What Java puts in place of a match: `$1` and `${name}` are groups, and a backslash takes the next character as it is. */
import { quote } from '../../../../core/errors.js';
import { RowFault } from '../../terms/limits.js';

/** Plain texts, and the numbers of groups. */
export function replacementParts(
  replacement: string,
  groups: readonly (string | undefined)[],
): (string | number)[] {
  const refuse = (what: string): never => {
    throw new RowFault(
      `the replacement ${quote(replacement)} ${what}. Put a backslash before a plain $ or backslash.`,
    );
  };
  return Array.from(replacement.matchAll(/\\(.?)|\$(?:(\d+)|\{([a-zA-Z\d]+)})?|[^\\$]+/gs)).flatMap(
    ([whole, ...captured]): (string | number)[] => {
      const [escaped, digits, name] = captured as (string | undefined)[];
      if (escaped !== undefined) return [escaped || refuse('ends in a backslash')];
      if (name)
        return [groups.indexOf(name) + 1 || refuse(`names the group ${name}, which the pattern lacks`)];
      if (!digits) return [whole === '$' ? refuse('has a $ with no group after it') : whole];
      let [group, taken] = [Number(digits[0]), 1];
      if (group > groups.length) refuse(`names group ${group}, which the pattern lacks`);
      // Further digits count only while they name a group.
      while (taken < digits.length && 10 * group + Number(digits[taken]) <= groups.length)
        group = 10 * group + Number(digits[taken++]);
      return [group, digits.slice(taken)];
    },
  );
}
