/** For functions and operators that Athena lacks or computes in another way, what both engines take. */
const SPELLINGS: Readonly<Record<string, string>> = {
  '//': 'CAST(floor(a / b) AS BIGINT), if neither is negative',
  '** ^': 'power(a, b)',
  '~~* !~~*': 'lower(text) LIKE lower(pattern)',
  '^@ prefix': 'starts_with(text, prefix)',
  'ends_with suffix': "text LIKE '%suffix'",
  contains: 'strpos(text, part) > 0, or x IN (a, b)',
  instr: 'strpos(text, part)',
  left: 'substr(text, 1, n)',
  right: 'substr(text, greatest(length(text) - n + 1, 1))',
  'len char_length character_length strlen': 'length(text)',
  lcase: 'lower(text)',
  ucase: 'upper(text)',
  'regexp_matches regexp_full_match': 'regexp_like(text, pattern)',
  'string_split str_split split string_to_array': 'split_part(text, separator, n)',
  'string_agg group_concat listagg': 'array_join(array_agg(x ORDER BY x), separator)',
  array_to_string: 'array_join(list, separator)',
  list: 'array_agg(x ORDER BY x)',
  list_sort: 'array_sort(list)',
  list_distinct: 'array_distinct(list)',
  'count_if countif': 'count(CASE WHEN condition THEN 1 END)',
  'arg_max argmax last': 'max_by(value, order)',
  'arg_min argmin first': 'min_by(value, order)',
  'any_value arbitrary': 'min(x)',
  mean: 'avg(x)',
  approx_count_distinct: 'count(DISTINCT x)',
  'median quantile quantile_cont quantile_disc approx_quantile':
    'row_number() and count(*) over the ordered values, as `medians` from pitwall does',
  log: 'log10(x), or ln(x) / ln(base)',
  trunc: 'sign(x) * floor(abs(x))',
  'datediff date_sub datesub age': "date_diff('day', earlier, later)",
  datetrunc: "date_trunc('month', x)",
  'date_part datepart': 'extract(year FROM x)',
  date_add: "x + INTERVAL '1' DAY",
  'dayofweek weekday isodow': "date_diff('day', date_trunc('week', x), x) + 1, which is 1 on a Monday",
  dayofmonth: 'day(x)',
  dayofyear: 'extract(doy FROM x)',
  weekofyear: 'week(x)',
  last_day: "CAST(date_trunc('month', x) + INTERVAL '1' MONTH - INTERVAL '1' DAY AS DATE)",
  'epoch epoch_ms': "date_diff('second', TIMESTAMP '1970-01-01 00:00:00', x), or 'millisecond'",
  strftime: 'substr(CAST(CAST(x AS DATE) AS VARCHAR), 1, 7) for a month, or year(x), month(x) and day(x)',
  'strptime try_strptime make_date': 'it in a `derived` column of the source, which DuckDB always computes',
  today: 'current_date',
};

const WRITTEN_AS: Readonly<Record<string, string>> = {
  '~~': 'LIKE',
  '!~~': 'NOT LIKE',
  '~~*': 'ILIKE',
  '!~~*': 'NOT ILIKE',
  '~~~': 'GLOB',
  list_value: 'A list',
  struct_pack: 'A struct',
};

/** What a message calls a function or an operator of the parse tree. */
export const titleOf = (name: string): string =>
  WRITTEN_AS[name] ?? (/^\w/.test(name) ? `${name}()` : `The operator ${name}`);

export function unknownFunction(name: string): string {
  const [, spelling] = Object.entries(SPELLINGS).find(([names]) => names.split(' ').includes(name)) ?? [];
  const remedy = spelling
    ? `Write ${spelling}.`
    : 'Compute it in a `derived` column of the source, or with the functions that docs/athena-engine.md lists.';
  return `${titleOf(name)} is not known to give the same value on Athena. ${remedy}`;
}
