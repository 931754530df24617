import { bracketAt } from '../../engines/sql-tokens.ts';
import { fits, type Kind, kindOfType, NUMBERS, nounOf, TIMES } from './kinds.ts';
import { literalOf, type Node, type Review, type Value } from './tree.ts';

const SHARED_TYPE =
  /^(boolean|tinyint|smallint|int|integer|bigint|double( precision)?|decimal \( \d+( , \d+)? \)|varchar|date|timestamp( \( 6 \))?)$/;

/** The texts that both engines read as each kind. */
const SHARED_TEXT: Partial<Record<Kind, RegExp>> = {
  integer: /^-?\d+$/,
  decimal: /^-?\d+(\.\d+)?$/,
  boolean: /^(t|f|true|false)$/i,
  date: /^\d{4}-\d\d-\d\d$/,
  timestamp: /^\d{4}-\d\d-\d\d( \d\d:\d\d(:\d\d(\.\d{1,6})?)?)?$/,
};

/** For each kind, those that both engines cast to it alike. */
const SHARED_CASTS: Partial<Record<Kind, readonly Kind[]>> = {
  integer: ['integer', 'decimal', 'boolean'],
  decimal: ['integer', 'decimal'],
  double: [...NUMBERS, 'boolean', 'text'],
  boolean: ['boolean', 'integer'],
  text: ['text', 'integer', 'boolean', 'date'],
  date: TIMES,
  timestamp: TIMES,
};

/** How many digits a double has after the point, as far as its form shows. */
function scaleOf(review: Review, node: Node): number {
  const { function_name: name = '', children = [], case_checks: branches, else_expr: otherwise = {} } = node;
  const widest = (parts: readonly Node[]): number => Math.max(...parts.map((part) => scaleOf(review, part)));
  if (fits(review.kinds.get(node) ?? 'double', ['integer']) || /^(floor|ceil|ceiling|sign)$/.test(name))
    return 0;
  if (name === 'round') return children[1] ? Number(literalOf(children[1])) : 0;
  if (branches) return widest([...branches.map((each) => each.then_expr), otherwise]);
  if (/^(abs|min|max|greatest|least)$/.test(name) || node.type === 'OPERATOR_COALESCE')
    return widest(children);
  return /^[-+*]$/.test(name) && widest(children) === 0 ? 0 : Number.POSITIVE_INFINITY;
}

/** Why a value may come out differently as a type, if it may. `scale` is that of a decimal. */
export function castProblem(
  review: Review,
  { node, kind }: Value,
  target: Kind,
  scale = 0,
): string | undefined {
  if (kind === 'any' || kind === target || SHARED_CASTS[target]?.includes(kind)) return undefined;
  if (kind === 'double' && NUMBERS.includes(target)) {
    if (scaleOf(review, node) <= scale) return undefined;
    return `Athena rounds a half in another way when it casts a double. Cast round(x${scale ? `, ${scale}` : ''}).`;
  }
  if (kind === 'text') {
    const literal = literalOf(node);
    if (literal !== undefined && SHARED_TEXT[target]?.test(String(literal))) return undefined;
    const example =
      SHARED_TEXT[target] && literal !== undefined
        ? ", and write a literal plainly, as in '2024-01-31 12:00:00'"
        : '';
    return `Athena reads fewer texts as ${nounOf(target)} than DuckDB does. Give the column its type in the source${example}.`;
  }
  if (target === 'text' && TIMES.includes(kind))
    return 'Athena writes a timestamp as another text. Keep it a timestamp, or write CAST(CAST(x AS DATE) AS VARCHAR).';
  if (target === 'text' && NUMBERS.includes(kind))
    return `Athena writes a ${kind} as another text. Keep it a number, or write CAST(CAST(round(x) AS BIGINT) AS VARCHAR).`;
  return `A cast of ${nounOf(kind)} to ${nounOf(target)} is not known to be the same on Athena. Use CASE, or a \`derived\` column of the source.`;
}

/** A cast, or a literal with its type, such as `DATE '2024-01-31'` and `true`. */
export function kindOfCast(review: Review, cast: Node, value: Value): Kind {
  const target = kindOfType(cast.cast_type?.id ?? '');
  const problem =
    spellingProblem(review, cast) ??
    (cast.try_cast && value.kind === 'text' && target !== 'text'
      ? 'TRY_CAST gives NULL for other texts on Athena. Give the column its type in the source.'
      : castProblem(review, value, target, cast.cast_type?.type_info?.scale));
  return problem ? review.warn(cast, problem) : target;
}

function spellingProblem(review: Review, cast: Node): string | undefined {
  const word = (at: number): string => review.tokens[at]?.text.toLowerCase() ?? '';
  const index = review.indexOf(cast);
  if (word(index) === ':') return 'Athena has no ::. Write CAST(x AS type).';
  if (/^(try_)?cast$/.test(word(index))) {
    const words = bracketAt(review.tokens, index + 1)
      .items.flat()
      .map(({ text }) => text.toLowerCase());
    return SHARED_TYPE.test(words.slice(words.lastIndexOf('as') + 1).join(' ')) ? undefined : UNSHARED_TYPE;
  }
  const child = review.indexOf(cast.child ?? {});
  const isTypedLiteral = word(child).startsWith("'") && word(child - 1) !== '(';
  if (isTypedLiteral && !/^(date|timestamp)$/.test(word(child - 1)))
    return "Athena reads this literal in another way. Write a plain number, DATE '...', TIMESTAMP '...' or INTERVAL '1' DAY.";
  return undefined;
}

const UNSHARED_TYPE =
  'Athena lacks this type, or means another by it. Cast to BOOLEAN, INTEGER, BIGINT, DOUBLE, DECIMAL(p, s), VARCHAR, DATE or TIMESTAMP.';
