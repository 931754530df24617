import { inspect, isDeepStrictEqual } from 'node:util';
import { AthenaClient } from '@aws-sdk/client-athena';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SHARED_FUNCTIONS } from '../../../lib/define/portability/functions.ts';
import { differencesIn } from '../../../lib/define/portability/review.ts';
import { queryAthena } from '../../../lib/engines/athena/query.ts';
import { type QueryResult, resultOf } from '../../../lib/engines/duckdb/query.ts';
import { withSession } from '../../../lib/engines/duckdb/session.ts';
import { literal } from '../../../lib/sql.ts';
import { ROWS, SHAPE, SHARED, UNSHARED } from '../../support/common-sql.ts';
import type { Cloud } from './cloud.ts';

const cell = (value: unknown, type: string) =>
  `CAST(${literal(value === null ? null : String(value))} AS ${type.replace('TIMESTAMP', 'TIMESTAMP(6)')})`;
const VALUES = ROWS.map((row) => `(${row.map((value, at) => cell(value, SHAPE[at][1])).join(', ')})`);
const TABLE = `WITH t (${SHAPE.map(([name]) => name).join(', ')}) AS (VALUES ${VALUES.join(', ')})`;
const withTable = (sql: string) => `${TABLE} ${sql.replace(/^WITH/, ',')}`;

/** A number counts by its value, not by its type or its trailing zeros, and a double but for its last bits. */
const valuesOf = ({ rows }: QueryResult) =>
  rows.map((row) =>
    row.map((value) => {
      const isNumber = typeof value === 'number' || typeof value === 'bigint' || value?.isLosslessNumber;
      return isNumber ? Number(Number(String(value)).toPrecision(14)) + 0 : value;
    }),
  );

const warningsOf = async (selects: readonly string[]) =>
  differencesIn(
    selects.map((sql) => ({ sql })),
    new Map([['t', SHAPE]]),
  );

const LEAVES = [
  ...SHAPE.map(([name]) => name),
  ...[
    '2',
    '0',
    '(-3)',
    '0.15',
    '2.5',
    'NULL',
    "'-'",
    "''",
    "'month'",
    "'day'",
    "'hour'",
    "DATE '2024-02-29'",
  ],
  ...["INTERVAL '1' MONTH", "INTERVAL '36' HOUR"],
];
const TYPES = ['INTEGER', 'BIGINT', 'DOUBLE', 'DECIMAL(15,2)', 'VARCHAR', 'BOOLEAN', 'DATE', 'TIMESTAMP'];
const OPERATORS = ['+', '-', '*', '/', '%', '||', '=', '<', 'LIKE'];

/** Calls of all that is known, with arguments of any type. Most are no valid SQL. */
function randomExpressions(parts: readonly string[], seed: number) {
  const part = fc.oneof(fc.constantFrom(...LEAVES), fc.constantFrom(...parts));
  const names = [...SHARED_FUNCTIONS.keys(), 'coalesce'].filter(
    (name) => /^[a-z]/.test(name) && name !== 'now',
  );
  const expression = fc.oneof(
    {
      weight: 8,
      arbitrary: fc
        .tuple(fc.constantFrom(...names), fc.array(part, { minLength: 1, maxLength: 3 }))
        .map(([name, args]) => `${name}(${args.join(', ')})`),
    },
    fc.tuple(part, fc.constantFrom(...OPERATORS), part).map((each) => `(${each.join(' ')})`),
    fc.tuple(part, fc.constantFrom(...TYPES)).map(([value, type]) => `CAST(${value} AS ${type})`),
  );
  return [...new Set(fc.sample(expression, { seed, numRuns: 1000, unbiased: true }))];
}

const selectOf = (expressions: readonly string[]) =>
  `SELECT id, ${expressions.map((each, at) => `${each} AS v${at}`).join(', ')} FROM t ORDER BY id`;

export function expressionTests(cloud: () => Pick<Cloud, 'athena'>) {
  const onDuckDb = (sql: string) =>
    withSession((session) => resultOf(session, withTable(sql))).then(valuesOf);
  function onAthena(sql: string, isNative = false) {
    const credentials = { accessKeyId: 'test', secretAccessKey: 'test' };
    const athena = new AthenaClient({ endpoint: cloud().athena.endpoint, region: 'eu-west-1', credentials });
    return queryAthena({ athena, workGroup: 'any', database: 'any', sql: withTable(sql), isNative }).then(
      valuesOf,
      String,
    );
  }

  test('the stand-in takes a decimal literal for a double, as Athena does', async () => {
    expect(await onAthena('SELECT 0.1 + 0.2 = 0.3, 7 / 2', true)).toEqual([[false, 3]]);
  });

  test.for(SHARED)("DuckDB's values: %s", async (sql) => {
    expect(await warningsOf([sql])).toEqual([[]]);
    expect(await onAthena(sql)).toEqual(await onDuckDb(sql));
  });

  test.for(UNSHARED)('warned of, with reason: %s', async (sql) => {
    expect(await warningsOf([sql])).not.toEqual([[]]);
    expect(await onAthena(sql)).not.toEqual(await onDuckDb(sql));
  });

  /** They are run together, and halved until each that differs stands alone. */
  async function differing(expressions: readonly string[]): Promise<string[]> {
    const sql = selectOf(expressions);
    const [expected, given] = [await onDuckDb(sql), await onAthena(sql)];
    if (isDeepStrictEqual(given, expected)) return [];
    if (expressions.length === 1)
      return [`${expressions}: ${inspect([given, expected], { breakLength: 999 })}`];
    const half = expressions.length >> 1;
    return [...(await differing(expressions.slice(0, half))), ...(await differing(expressions.slice(half)))];
  }

  test("a random expression gives DuckDB's values or is warned of", async () => {
    const found = [];
    let parts = LEAVES;
    // Each round builds on the expressions of the one before.
    for (const seed of [1, 2, 3]) {
      const expressions = randomExpressions(parts, seed);
      const warnings = await warningsOf(expressions.map((each) => selectOf([each])));
      parts = await withSession(async (session) => {
        const valid = [];
        for (const each of expressions.filter((_, at) => warnings[at].length === 0))
          await session.run(withTable(selectOf([each]))).then(
            () => valid.push(each),
            () => {},
          );
        return valid;
      });
      expect(parts.length).toBeGreaterThan(30);
      for (let at = 0; at < parts.length; at += 16)
        found.push(...(await differing(parts.slice(at, at + 16))));
    }
    expect(found).toEqual([]);
  });
}
