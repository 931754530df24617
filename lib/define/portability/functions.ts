import { titleOf, unknownFunction } from './advice.ts';
import { commonKind, fits, type Kind, NUMBERS, nounOf, TIMES } from './kinds.ts';
import { literalOf, type Node, type Review, type Value } from './tree.ts';

// The functions and operators that give the same value on both engines, once lib/engines/athena/translate.ts has
// done its part. test/interop/trino/expressions.ts tries each of them.

interface Signature {
  /** The kinds that each argument may have. */
  readonly takes: readonly (readonly Kind[])[];
  /** `common` is what its arguments have in common. */
  readonly gives: Kind | 'first' | 'common';
  /** Whether the last argument may be repeated. */
  readonly repeats?: boolean;
  /** Why this call differs all the same. */
  readonly unless?: (args: readonly Value[]) => string | false;
}

const INTEGER: readonly Kind[] = ['integer'];
const TEXT: readonly Kind[] = ['text'];
const EXACT: readonly Kind[] = ['integer', 'decimal'];
const DAY: readonly Kind[] = ['date', 'midnight'];
const TIMESTAMP: readonly Kind[] = ['timestamp'];
const INTERVAL: readonly Kind[] = ['days', 'hours'];
const SCALAR: readonly Kind[] = [...NUMBERS, ...TIMES, 'text', 'boolean'];
const ANYTHING: readonly Kind[] = [...SCALAR, 'other'];
const LISTS: readonly Kind[] = ['list', 'unordered list'];

const from = (
  takes: Signature['takes'],
  gives: Signature['gives'],
  unless?: Signature['unless'],
): Signature => ({
  takes,
  gives,
  unless,
});

const textAt = (args: readonly Value[], index: number): string | undefined => {
  const literal = literalOf(args[index]?.node);
  return typeof literal === 'string' ? literal : undefined;
};

/** The least that an integer expression can be, as far as its form shows. */
function lowerBound(node: Node | undefined): number {
  const literal = literalOf(node);
  if (typeof literal === 'number') return literal;
  const bounds = node?.children?.map(lowerBound) ?? [];
  if (node?.function_name === '+') return bounds.reduce((sum, bound) => sum + bound, 0);
  if (node?.function_name === 'greatest') return Math.max(...bounds);
  return /^(length|strpos|position|abs)$/.test(node?.function_name ?? '') ? 0 : Number.NEGATIVE_INFINITY;
}

const atLeast = (args: readonly Value[], index: number, least: number): string | false =>
  index < args.length &&
  !(lowerBound(args[index]?.node) >= least) &&
  `differs on Athena if its argument ${index + 1} is below ${least}. Write greatest(n, ${least}) for it.`;

const someText = (args: readonly Value[], index: number): string | false =>
  !textAt(args, index) &&
  `differs on Athena if its argument ${index + 1} is empty. Give it a literal that is not.`;

const unitAmong =
  (units: string): Signature['unless'] =>
  (args) =>
    !units.split(', ').includes(textAt(args, 0)?.toLowerCase() ?? '') &&
    `gives the same value on Athena only for the units ${units}. Use one of them.`;

const DAY_UNITS = 'year, quarter, month, day';
const TIME_UNITS = 'hour, minute, second';

function nonZeroDivisor([, divisor]: readonly Value[]): string | false {
  const { value, function_name: name, children } = divisor?.node ?? {};
  const isSafe = value ? value.value !== 0 : name === 'nullif' && literalOf(children?.[1]) === 0;
  return !isSafe && 'fails on Athena where the divisor is 0. Write a % nullif(b, 0).';
}

/** DuckDB's patterns are RE2's and Athena's are Java's, which share no more than the basics. */
function sharedPattern(args: readonly Value[]): string | false {
  const pattern = textAt(args, 1)?.replace(/\\[^A-Za-z]|\\[dDwWsStn]|\(\?:|^\(\?i\)/g, '');
  if (pattern === undefined)
    return 'may read its pattern in another way on Athena. Give the pattern as a literal.';
  return (
    /\\|\(\?|\[:|&&|\{,|\[[^\]]*\[/.test(pattern) &&
    'may read this pattern in another way on Athena. Keep to plain groups and classes, \\d, \\w and \\s.'
  );
}

function sharedReplacement(args: readonly Value[]): string | false {
  const [pattern = '', replacement, flags] = [1, 2, 3].map((index) => textAt(args, index));
  const matchesOnce = /^\^[^|]*$/.test(pattern) && !replacement?.includes('$');
  if (args.length === 3 ? !matchesOnce : flags !== 'g')
    return "replaces every match on Athena. Write regexp_replace(text, pattern, replacement, 'g').";
  if (replacement === undefined || /\\(?!\d)|\\\d\d/.test(replacement.replaceAll('\\\\', '')))
    return 'may read its replacement in another way on Athena. Give a literal, with \\1 to \\9 for groups.';
  return (
    sharedPattern(args) ||
    (!matchesOnce &&
      matchesNothing(pattern) &&
      'differs on Athena where the pattern matches an empty text. Write + in the place of *.')
  );
}

function matchesNothing(pattern: string): boolean {
  try {
    return new RegExp(pattern.replace('(?i)', '')).test('');
  } catch {
    return true;
  }
}

const SIGNATURES: Readonly<Record<string, readonly Signature[]>> = {
  '+ -': [
    from([NUMBERS], 'first'),
    from([NUMBERS, NUMBERS], 'common'),
    from([DAY, ['days']], 'midnight'),
    from([TIMESTAMP, INTERVAL], 'timestamp'),
  ],
  '*': [
    from([NUMBERS, NUMBERS], 'common'),
    from([['days'], INTEGER], 'days'),
    from([INTEGER, ['days']], 'days'),
    from([['hours'], INTEGER], 'hours'),
    from([INTEGER, ['hours']], 'hours'),
  ],
  '/': [from([NUMBERS, NUMBERS], 'double')],
  '% mod': [from([NUMBERS, NUMBERS], 'common', nonZeroDivisor)],
  'abs sign': [from([NUMBERS], 'first')],
  'ceil ceiling floor': [from([['decimal']], 'decimal'), from([NUMBERS], 'double')],
  round: [
    from([NUMBERS], 'first'),
    from([EXACT, INTEGER], 'first'),
    from([['double'], INTEGER], 'first', (args) => atLeast(args, 1, 0)),
  ],
  'sqrt cbrt exp ln log2 log10 sin cos tan asin acos atan degrees radians': [from([NUMBERS], 'double')],
  'power pow atan2': [from([NUMBERS, NUMBERS], 'double')],
  pi: [from([], 'double')],
  'greatest least': [{ takes: [SCALAR, SCALAR], gives: 'common', repeats: true }],
  nullif: [
    from(
      [SCALAR, SCALAR],
      'first',
      (args) => !commonKind(args.map(({ kind }) => kind)) && 'needs one type on Athena. CAST one side.',
    ),
  ],

  '||': [from([TEXT, TEXT], 'text')],
  concat: [{ takes: [TEXT], gives: 'text', repeats: true }],
  concat_ws: [{ takes: [TEXT, TEXT], gives: 'text', repeats: true }],
  '~~ !~~ starts_with': [from([TEXT, TEXT], 'boolean')],
  'like_escape not_like_escape': [from([TEXT, TEXT, TEXT], 'boolean')],
  'lower upper': [from([TEXT], 'text')],
  'trim ltrim rtrim': [from([TEXT], 'text'), from([TEXT, TEXT], 'text')],
  length: [from([TEXT], 'integer')],
  'strpos position': [from([TEXT, TEXT], 'integer')],
  chr: [from([INTEGER], 'text')],
  translate: [from([TEXT, TEXT, TEXT], 'text')],
  replace: [from([TEXT, TEXT, TEXT], 'text', (args) => someText(args, 1))],
  'substr substring': [
    from([TEXT, INTEGER], 'text', (args) => atLeast(args, 1, 1)),
    from(
      [TEXT, INTEGER, INTEGER],
      'text',
      (args) => literalOf(args[1]?.node) !== 1 && (atLeast(args, 1, 1) || atLeast(args, 2, 0)),
    ),
  ],
  'lpad rpad': [from([TEXT, INTEGER, TEXT], 'text', (args) => atLeast(args, 1, 0) || someText(args, 2))],
  split_part: [from([TEXT, TEXT, INTEGER], 'text', (args) => someText(args, 1) || atLeast(args, 2, 1))],
  regexp_like: [from([TEXT, TEXT], 'boolean', sharedPattern)],
  regexp_extract: [
    from([TEXT, TEXT], 'text', sharedPattern),
    from([TEXT, TEXT, INTEGER], 'text', sharedPattern),
  ],
  regexp_replace: [
    from([TEXT, TEXT, TEXT], 'text', sharedReplacement),
    from([TEXT, TEXT, TEXT, TEXT], 'text', sharedReplacement),
  ],

  now: [from([], 'timestamp')],
  'year quarter month week day': [from([TIMES], 'integer')],
  'hour minute second': [from([TIMESTAMP], 'integer')],
  extract: [
    from([TEXT, DAY], 'integer', unitAmong(`${DAY_UNITS}, week, doy`)),
    from([TEXT, TIMESTAMP], 'integer', unitAmong(`${DAY_UNITS}, week, doy, ${TIME_UNITS}`)),
  ],
  date_trunc: [
    from([TEXT, TIMESTAMP], 'timestamp', unitAmong(`${DAY_UNITS}, week, ${TIME_UNITS}`)),
    from([TEXT, DAY], 'midnight', unitAmong(`${DAY_UNITS}, week`)),
  ],
  date_diff: [
    from([TEXT, TIMESTAMP, TIMESTAMP], 'integer', unitAmong(`${DAY_UNITS}, ${TIME_UNITS}, millisecond`)),
    from([TEXT, TIMES, TIMES], 'integer', unitAmong(DAY_UNITS)),
  ],

  count_star: [from([], 'integer')],
  count: [from([], 'integer'), from([ANYTHING], 'integer')],
  sum: [from([NUMBERS], 'first')],
  avg: [
    from(
      [NUMBERS],
      'double',
      ([value]) =>
        value?.kind === 'decimal' &&
        'of a decimal is rounded to its scale on Athena. Write sum(x) / count(x).',
    ),
  ],
  'min max': [from([SCALAR], 'first')],
  'min_by max_by': [from([ANYTHING, SCALAR], 'first')],
  'bool_and bool_or': [from([['boolean']], 'boolean')],
  'stddev stddev_samp stddev_pop variance var_samp var_pop': [from([NUMBERS], 'double')],
  array_agg: [from([['text', 'integer']], 'unordered list')],
  array_distinct: [from([LISTS], 'unordered list')],
  array_sort: [from([LISTS], 'list')],
  array_join: [
    from(
      [LISTS, TEXT],
      'text',
      ([list]) =>
        list?.kind === 'unordered list' &&
        'gets its items in another order on Athena. Write array_join(array_sort(list), separator).',
    ),
  ],

  'row_number rank dense_rank': [from([], 'integer')],
  'percent_rank cume_dist': [from([], 'double')],
  ntile: [from([INTEGER], 'integer')],
  'first_value last_value': [from([ANYTHING], 'first')],
  nth_value: [from([ANYTHING, INTEGER], 'first', (args) => atLeast(args, 1, 1))],
  'lag lead': [
    from([ANYTHING], 'first'),
    from([ANYTHING, INTEGER], 'first', (args) => atLeast(args, 1, 0)),
    from([ANYTHING, INTEGER, ANYTHING], 'first', (args) => {
      const [value, , otherwise] = args.map(({ kind }) => kind) as [Kind, Kind, Kind];
      return (
        atLeast(args, 1, 0) ||
        (commonKind([value, otherwise]) !== value &&
          'needs a default of the type of its value on Athena. CAST it.')
      );
    }),
  ],
};

export const SHARED_FUNCTIONS: ReadonlyMap<string, readonly Signature[]> = new Map(
  Object.entries(SIGNATURES).flatMap(([names, signatures]) =>
    names.split(' ').map((name) => [name, signatures] as const),
  ),
);

const accepts = ({ takes, repeats }: Signature, kinds: readonly Kind[]): boolean =>
  (repeats ? kinds.length >= takes.length : kinds.length === takes.length) &&
  kinds.every((kind, index) => fits(kind, takes[index] ?? takes.at(-1) ?? []));

/** The kind of a call's value. It is warned of unless it is known to be the same on both engines. */
export function kindOfCall(review: Review, call: Node, name: string, args: readonly Value[]): Kind {
  const signatures = SHARED_FUNCTIONS.get(name);
  if (!signatures) return review.warn(call, unknownFunction(name));
  if (/^([-+*/%]|mod)$/.test(name) && args.some(({ node }) => node.value?.type?.id === 'NULL'))
    return review.warn(call, `${titleOf(name)} needs a type for NULL on Athena. Write CAST(NULL AS DOUBLE).`);
  const kinds = args.map(({ kind }) => kind);
  const { gives, unless } = signatures.find((signature) => accepts(signature, kinds)) ?? {};
  const kind = gives === 'common' ? commonKind(kinds) : gives === 'first' ? kinds[0] : gives;
  if (!kind) {
    const given = kinds.map(nounOf).join(', ');
    return review.warn(
      call,
      `${titleOf(name)} is not known to give the same value on Athena for (${given}). ${remedyFor(name, kinds)}`,
    );
  }
  const problem = unless?.(args);
  return problem ? review.warn(call, `${titleOf(name)} ${problem}`) : kind;
}

function remedyFor(name: string, kinds: readonly Kind[]): string {
  const times = kinds.filter((kind) => TIMES.includes(kind)).length;
  if (name === '-' && times === 2) return "Write date_diff('day', earlier, later), or another unit.";
  if (/^[+-]$/.test(name) && times === 1)
    return "Write date + n * INTERVAL '1' DAY, and CAST a date to TIMESTAMP before you add hours to it.";
  if (/^(\|\||concat|concat_ws|!?~~)$/.test(name)) return 'Write CAST(x AS VARCHAR) for what is not text.';
  if (kinds[0] === 'boolean') return 'Write CASE WHEN condition THEN 1 ELSE 0 END for the boolean.';
  return 'CAST each argument to the type that it is meant as, such as DOUBLE, VARCHAR or TIMESTAMP.';
}
