import { expect, test } from 'vitest';
import { withSession } from '../../lib/engines/duckdb/session.ts';
import { LATEST_RESULTS } from '../../lib/state/ops-tables.ts';

/** A history of runs, in which `a` is a run that made a check, and `r>a` a rollback to it. */
function runsThatCount(history: string) {
  const runs = history.split(' ').map((step, second) => {
    const [id, target] = step.split('>');
    // Capitals are the runs of another dataset.
    const dataset = id === id.toUpperCase() ? 'other' : 'shop';
    return `('${id}', '${dataset}', TIMESTAMP '2024-01-01 00:00:${10 + second}', ${target ? `'${target}'` : 'CAST(NULL AS VARCHAR)'})`;
  });
  return withSession(async (session) => {
    await session.run(`
      CREATE SCHEMA pitwall_ops;
      CREATE TABLE pitwall_ops.runs AS FROM (VALUES ${runs}) AS runs (run_id, dataset, started_at, rolled_back_to);
      CREATE TABLE pitwall_ops.quality_results AS
      SELECT run_id, dataset, started_at, dataset AS table_name, 'a check' AS check_name
      FROM pitwall_ops.runs WHERE rolled_back_to IS NULL`);
    const rows = await session.rows<{ run_id: string }>(`SELECT run_id FROM ${LATEST_RESULTS} ORDER BY 1`);
    return rows.map((row) => row.run_id).join(' ');
  });
}

test.each([
  ['a b', 'b'],
  ['a b c r>a', 'a'],
  ['a b r>a c', 'c'],
  ['a b r>a s>b', 'b'],
  ['a b r>a c s>r', 'a'],
  ['a b r>a c s>r t>c', 'c'],
  ['a A b B r>a', 'B a'],
])('after the runs %s, the results that count are those of %s', async (history, expected) => {
  expect(await runsThatCount(history)).toBe(expected);
});
