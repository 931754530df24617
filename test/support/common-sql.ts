// SQL as people write it, over one small table. test/interop/trino/expressions.ts runs it on both engines.

export const SHAPE = [
  ['id', 'INTEGER'],
  ['i', 'INTEGER'],
  ['j', 'BIGINT'],
  ['price', 'DECIMAL(15,2)'],
  ['x', 'DOUBLE'],
  ['s', 'VARCHAR'],
  ['u', 'VARCHAR'],
  ['ok', 'BOOLEAN'],
  ['d', 'DATE'],
  ['e', 'DATE'],
  ['ts', 'TIMESTAMP'],
  ['te', 'TIMESTAMP'],
] as const;

/** With NULLs, zeros, halves, ends of months, times before 1970, and awkward texts. */
// biome-ignore format: a table
export const ROWS = [
  [1, 7, 2, '0.01', 2.5, 'a-b-c', 'b', true, '2024-01-31', '2024-02-01', '2024-01-31 23:59:59.999999', '2024-02-01 00:00:00.000001'],
  [2, -7, 2, '0.02', -2.5, ' Straße\t', '', false, '2023-12-31', '2024-01-01', '2024-03-10 10:30:00.5', '2024-03-10 11:15:00'],
  [3, 1, 0, '1.50', 1.005, '', 'x', null, '2024-02-29', '2021-01-03', '1969-12-31 23:30:00.0005', '1970-01-01 00:10:00'],
  [4, null, 3, null, null, null, 'İé', true, null, '2024-12-30', null, '2024-12-30 00:00:00'],
  [5, 25, null, '-19.99', 0.125, '\u00a0Żó 12٣,😀\n', null, false, '1969-07-20', null, '2024-06-01 12:00:00', null],
  [6, 2, -4, '33.30', 1234.5678, '42', '4', true, '2024-03-31', '2024-03-31', '2024-03-31 00:00:00', '2023-03-31 00:00:01'],
];

const lines = (text: string) => text.trim().split(/\s*\n\s*|\s+;\s+/);
const ofEachRow = (expression: string) => `SELECT ${expression} AS v FROM t ORDER BY id`;
const ofGroups = (expression: string) => `SELECT ${expression} AS v FROM t GROUP BY ok ORDER BY ok`;

/** Each gives DuckDB's values on Athena. */
export const SHARED = [
  ...lines(String.raw`
    7 / 2 ; 7 / 0 ; i / j ; i / 2 * 2 ; 100 * i / nullif(j, 0) ; i % 4 / 3 ; -i / -2 ; 1 / 2 / 4 ; price / 3.00 ; x/j
    i + j ; i - j ; i * j ; -i ; i % 2 ; i % nullif(j, 0) ; mod(i, 3) ; price % 0.7 ; x % 2
    0.1 + 0.2 ; 0.1 + 0.2 = 0.3 ; .5 * i ; 1. * i ; -1.5 * price ; 1.5e0 * i ; 1.5e-3 ; price * 0.15 ; price * price ; price + x
    CAST(price * 0.15 AS DECIMAL(15,2)) ; round(price * 1.075, 2) ; price = 0.01 ; price IN (0.01, 1.5)
    abs(i) ; abs(price) ; sign(x) ; floor(x) ; ceil(x) ; ceiling(price) ; floor(i / 2) ; round(x) ; round(x, 2) ; round(2.5)
    round(price, 1) ; round(price) ; round(i, -1) ; round(price, -1) ; round(i / 3, 3) ; power(i, 2) ; pow(2, j) ; sqrt(abs(x)) ; cbrt(i) ; exp(j)
    ln(abs(x)) ; log10(abs(x)) ; log2(abs(x)) ; sin(x) ; cos(radians(i)) ; tan(x) ; degrees(atan(x)) ; atan2(x, i) ; asin(1 / i) ; acos(1 / i) ; pi()
    greatest(1, NULL) ; greatest(i, j) ; least(i, j, price) ; greatest(d, e) ; least(s, u) ; greatest(least(i, j), 0)
    coalesce(i, j, 0) ; coalesce(price, 0) ; coalesce(s, 'none') ; nullif(i, 7) ; nullif(s, '') ; if(ok, i, j)
    CASE WHEN i > 1 THEN 'big' WHEN i < 0 THEN 'negative' END ; CASE i WHEN 7 THEN 1.5 ELSE 2 END
    i = j ; i <> j ; i != j ; i <= x ; s < u ; d < ts ; i BETWEEN 1 AND 7 ; i NOT BETWEEN 1 AND j ; i IN (1, 2) ; i NOT IN (1, j)
    s IS NULL ; s IS NOT NULL ; i IS DISTINCT FROM j ; ok IS NOT DISTINCT FROM true ; NOT ok ; ok AND i > 1 ; ok OR NULL
    CAST(i AS BIGINT) ; CAST(i AS DOUBLE) ; CAST(i AS VARCHAR) ; CAST(price AS INTEGER) ; CAST(2.5 AS INTEGER) ; CAST(price AS DECIMAL(9,1))
    CAST(price AS DOUBLE) ; CAST(round(x) AS INTEGER) ; CAST(floor(i / 2) AS BIGINT) ; CAST(round(x, 2) AS DECIMAL(15,2))
    CAST(ok AS INTEGER) ; CAST(ok AS VARCHAR) ; CAST(j AS BOOLEAN) ; CAST(d AS VARCHAR) ; CAST(ts AS DATE) ; date(ts) ; CAST(d AS TIMESTAMP)
    CAST(ts AS TIMESTAMP) ; CAST('2024-01-31' AS DATE) ; CAST('12' AS INTEGER) ; CAST('1.5' AS DOUBLE) ; TRY_CAST(i * 20 AS TINYINT) ; CAST(NULL AS DATE)
    concat('x', NULL) ; concat(s, '-', u) ; concat(s) ; concat_ws('-', s, u) ; s || u ; s || CAST(i AS VARCHAR) ; 'it''s 1.5 / 2'
    lower(s) ; lower(u) ; upper(s) ; length(s) ; trim(s) ; ltrim(s) ; rtrim(s) ; trim(s, 'ac') ; trim(BOTH 'a' FROM s) ; trim(LEADING 'a' FROM s)
    substr(s, 2) ; substr(s, 2, 3) ; substr(s, 1, i) ; substring(s FROM 2 FOR 2) ; substr(s, strpos(s, '-') + 1) ; substr(s, greatest(length(s) - 2 + 1, 1))
    strpos(s, u) ; position('b' IN s) ; replace(s, '-', u) ; translate(s, 'ab', 'x') ; lpad(s, 4, '0') ; rpad(s, 9, 'xy') ; chr(65 + id)
    split_part(s, '-', 2) ; split_part(s, '-', 9) ; starts_with(s, u) ; s LIKE 'a%' ; s NOT LIKE '_2' ; s LIKE '%!-%' ; s LIKE 'a!_%' ESCAPE '!'
    regexp_like(s, '^[a-c-]+$') ; regexp_like(s, '(?i)STR') ; regexp_like(s, '😀$') ; regexp_extract(s, '[^,$]+$') ; regexp_replace(s, '.$', '!', 'g') ; regexp_extract(s, '[0-9]+') ; regexp_extract(s, '(a)-(z)?', 2) ; regexp_extract(s, '\d+') ; regexp_replace(s, '\W', '_', 'g') ; regexp_replace(s, '\s+', ' ', 'g')
    regexp_replace(s, '-', '', 'g') ; regexp_replace(s, '([a-z])-', '\1$', 'g') ; regexp_replace(s, '^a', 'z') ; regexp_replace(s, '^(a)', '\1\1')
    year(d) ; quarter(d) ; month(ts) ; week(e) ; day(d) ; hour(ts) ; minute(ts) ; second(ts)
    extract(year FROM d) ; extract(doy FROM d) ; extract(week FROM te) ; extract(second FROM ts)
    date_trunc('month', ts) ; date_trunc('hour', ts) ; date_trunc('week', ts) ; CAST(date_trunc('quarter', d) AS DATE) ; date_trunc('year', d) = date_trunc('year', e)
    date_diff('month', DATE '2024-01-31', DATE '2024-02-01') ; date_diff('day', d, e) ; date_diff('year', d, e) ; date_diff('quarter', d, e)
    date_diff('day', ts, te) ; date_diff('day', d, te) ; date_diff('hour', ts, te) ; date_diff('minute', ts, te) ; date_diff('second', ts, te) ; date_diff('millisecond', ts, te)
    date_diff('day', date_trunc('week', d), d) + 1 ; ts + INTERVAL '1' MONTH ; ts - INTERVAL '90' MINUTE ; CAST(d + INTERVAL '1' YEAR AS DATE)
    CAST(d + i * INTERVAL '1' DAY AS DATE) ; e > d - INTERVAL '30' DAY ; d >= DATE '2024-01-01' ; ts < TIMESTAMP '2024-03-10 10:30:00.6' ; d < current_date ; ts < now()
    CAST(date_trunc('month', d) + INTERVAL '1' MONTH - INTERVAL '1' DAY AS DATE) ; substr(CAST(CAST(ts AS DATE) AS VARCHAR), 1, 7)
    row_number() OVER (ORDER BY i) ; row_number() OVER (ORDER BY s DESC) ; rank() OVER (ORDER BY j) ; dense_rank() OVER (PARTITION BY ok ORDER BY j NULLS FIRST)
    percent_rank() OVER (ORDER BY j) ; cume_dist() OVER (ORDER BY j) ; ntile(4) OVER (ORDER BY id) ; lag(i) OVER (ORDER BY id) ; lead(price, 2, 0) OVER (ORDER BY id)
    first_value(s) OVER (ORDER BY id DESC) ; last_value(i) OVER (ORDER BY id) ; nth_value(i, 2) OVER (ORDER BY id) ; i / sum(i) OVER () ; count(*) OVER (PARTITION BY ok)
    sum(price) OVER (ORDER BY j) ; avg(i) OVER (ORDER BY id ROWS BETWEEN 1 PRECEDING AND CURRENT ROW) ; max_by(s, id) OVER (ORDER BY id)
    sum(i) OVER (ORDER BY d RANGE BETWEEN INTERVAL '31' DAY PRECEDING AND CURRENT ROW) ; (SELECT max(i) FROM t) / 2 ; i IN (SELECT j FROM t) ; i > ALL (SELECT id FROM t)
  `).map(ofEachRow),
  ...lines(`
    count(*) ; count(s) ; count(DISTINCT j) ; count(*) FILTER (WHERE i > 1) ; sum(i) ; sum(price) ; sum(x) ; sum(DISTINCT j) ; sum(i) / count(*)
    avg(i) ; avg(x) ; sum(price) / count(price) ; round(100.0 * count(i) / count(*), 1) ; min(s) ; max(d) ; max_by(s, j) ; min_by(i, e) ; max_by(i, j) FILTER (WHERE id > 1)
    bool_and(i > 1) ; bool_or(ok) ; stddev(x) ; stddev_pop(i) ; variance(price) ; var_pop(x) ; greatest(sum(i), max(j))
    array_join(array_agg(s ORDER BY s), ',') ; array_join(array_sort(array_distinct(array_agg(u))), ' ')
    array_join(array_agg(nullif(u, u) ORDER BY id), ',') ; array_join(array_sort(array_distinct(array_agg(nullif(u, u)))), ',')
  `).map(ofGroups),
  ...lines(`
    SELECT * FROM t ORDER BY i DESC LIMIT 3
    SELECT id FROM t ORDER BY id OFFSET 2 LIMIT 2
    SELECT DISTINCT j FROM t ORDER BY j
    SELECT i / 2 AS half, greatest(i, j) AS most, count(*) AS n FROM t GROUP BY i / 2, greatest(i, j) ORDER BY half, 2
    SELECT ok, sum(i) AS i, grouping(ok) AS g FROM t GROUP BY ROLLUP (ok) HAVING count(*) > 1 ORDER BY i, g
    WITH a (k, v) AS (SELECT id, i / 2 FROM t) SELECT k, v, b.s FROM a LEFT JOIN t AS b ON b.j = a.k ORDER BY k, b.id
    SELECT id, b.s FROM t AS a FULL JOIN t AS b USING (id) ORDER BY id
    SELECT i AS v FROM t UNION SELECT price FROM t EXCEPT SELECT 7 ORDER BY v
    SELECT id FROM t AS a WHERE EXISTS (SELECT 1 FROM t AS b WHERE b.j = a.id) ORDER BY id
    SELECT id, (SELECT sum(b.i) FROM t AS b WHERE b.id <= a.id) AS v FROM t AS a ORDER BY id
    SELECT k, w FROM (VALUES (1, 0.5), (2, 1.25)) AS weights (k, w) ORDER BY k
    SELECT sum(i) OVER w AS v FROM t WINDOW w AS (ORDER BY id) ORDER BY id
    SELECT * FROM (SELECT max(ts) AS timestamp FROM t) AS latest CROSS JOIN (SELECT 1 AS one) AS b
  `),
];

/** Each gives other values on Athena, or fails there. */
export const UNSHARED = [
  ...lines(String.raw`
    i // 2 ; i ** 2 ; i ^ 2 ; i & 1 ; i % j ; i == j ; 1_000.5 ; i::DOUBLE ; log(abs(x)) ; trunc(x) ; isnan(x) ; ifnull(i, 0)
    CAST(x AS INTEGER) ; CAST(i / 2 - 1 AS BIGINT) ; CAST(x AS DECIMAL(9,2)) ; CAST(price AS DECIMAL) ; CAST(x AS FLOAT) ; CAST(i AS TEXT) ; CAST(s AS VARCHAR(2))
    CAST(x AS VARCHAR) ; CAST(ts AS VARCHAR) ; CAST(round(price, 1) AS VARCHAR) ; CAST(floor(i) AS VARCHAR) ; CAST('1.5' AS INTEGER) ; TRY_CAST('1.5' AS INTEGER) ; CAST('yes' AS BOOLEAN)
    CAST('2024-01-31 10:00:00' AS DATE) ; TIMESTAMP '2024-01-31T10:00:00' ; d > '2024-01-01' ; i = '7' ; ok = 1 ; CASE WHEN i THEN 1 END ; coalesce(d, '2024-01-01')
    i IN (1, 2, NULL) ; ok IS TRUE ; s ISNULL ; s NOT NULL ; E'a\nb' ; $$a$$ ; s || i ; concat(s, i) ; s ILIKE 'A%' ; s ~~ 'a%' ; s SIMILAR TO 'a.*' ; s COLLATE nocase = 'A-B-C'
    left(s, 2) ; right(s, 2) ; len(s) ; contains(s, 'b') ; ends_with(s, 'c') ; instr(s, 'b') ; md5(s) ; repeat(s, 2) ; s[1] ; s.upper() ; format('{}', i) ; printf('%d', i)
    substr(s, 0, 2) ; substr(s, -9) ; substr(s, 3, -1) ; replace(s, '', '-') ; split_part(s, '-', -1) ; trim(BOTH FROM s) ; string_split(s, '-') ; [1, 2] ; {'a': 1}
    regexp_replace('a-b-c', '-', '') ; regexp_replace(s, 'A', '', 'gi') ; regexp_extract(s, '[[:upper:]]') ; regexp_matches(s, 'a')
    e - d ; d + 1 ; te - ts ; d + INTERVAL '1' DAY ; d + INTERVAL '1' HOUR ; ts + INTERVAL 1 DAY ; ts + INTERVAL '1 day' ; ts + INTERVAL '1' WEEK ; ts + INTERVAL (i) DAY ; ts + INTERVAL '2' DAYS
    date_trunc('month', d) ; date_diff('hour', d, e) ; datediff('day', d, e) ; date_part('year', d) ; extract(dow FROM d) ; extract('year' FROM d) ; extract(epoch FROM ts)
    dayofweek(d) ; millisecond(ts) ; strftime(d, '%Y') ; last_day(d) ; make_date(2024, 1, id) ; monthname(d) ; epoch(ts) ; typeof(i)
    sum(i) FILTER (WHERE ok) OVER () ; lag(i IGNORE NULLS) OVER (ORDER BY id) ; count(DISTINCT j) OVER (ORDER BY id ROWS 1 PRECEDING EXCLUDE CURRENT ROW) ; lag(id) OVER ()
  `).map(ofEachRow),
  ...lines(`
    avg(price) ; sum(ok) ; count_if(ok) ; median(i) ; quantile_cont(x, 0.5) ; mode(j) ; string_agg(s, ',' ORDER BY id) ; list(i ORDER BY id)
    array_agg(i ORDER BY id) ; arg_max(s, id) ; first(i ORDER BY id) ; count(*) FILTER (i > 1) ; avg(ts)
  `).map(ofGroups),
  ...lines(`
    SELECT id FROM t QUALIFY row_number() OVER (ORDER BY id) = 1
    SELECT ok, count(*) AS n FROM t GROUP BY ALL ORDER BY ok
    SELECT id FROM t ORDER BY ALL
    SELECT DISTINCT ON (ok) id FROM t ORDER BY ok, id
    SELECT * EXCLUDE (s) FROM t ORDER BY id
    SELECT i + 1 AS k, k * 2 AS v FROM t ORDER BY id
    SELECT i + 1 AS k FROM t WHERE k > 2 ORDER BY id
    SELECT year(d) AS y, count(*) AS n FROM t GROUP BY y ORDER BY y
    SELECT ok, count(*) AS n FROM t GROUP BY ok HAVING n > 1 ORDER BY ok
    SELECT -i AS i FROM t ORDER BY i + 1
    SELECT id FROM t ORDER BY id LIMIT 2 OFFSET 2
    SELECT id, FROM t ORDER BY id
    SELECT k: id FROM t ORDER BY id
    SELECT id AS order FROM t ORDER BY id
    SELECT id AS größe FROM t ORDER BY id
    FROM t ORDER BY id
    SELECT a.id FROM t AS a JOIN t AS b USING (id) ORDER BY 1
    SELECT id FROM t NATURAL JOIN (SELECT 1 AS id) AS b
    SELECT a.id FROM t AS a ASOF JOIN t AS b ON a.id > b.id ORDER BY 1
    SELECT id FROM t ANTI JOIN (SELECT 1 AS k) AS b ON k = id
    SELECT id FROM t UNION ALL BY NAME SELECT i FROM t ORDER BY 1, 2
    SELECT s AS v FROM t UNION ALL SELECT i FROM t ORDER BY 1
    SELECT * FROM range(3)
    SELECT * FROM (WITH RECURSIVE n (k) AS (SELECT 1 UNION ALL SELECT k + 1 FROM n WHERE k < 20) SELECT max(k) AS v FROM n) AS r
    SELECT * FROM (WITH a AS MATERIALIZED (SELECT 1 AS k) SELECT k FROM a) AS r
  `),
];
