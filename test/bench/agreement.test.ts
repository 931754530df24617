import { expect, test } from 'vitest';
import { agreementOf } from '../../bench/agreement.ts';
import { fingerprint } from '../../bench/fingerprints.ts';
import { double, int } from '../../lib/define/model.ts';
import { withSession } from '../../lib/engines/duckdb/session.ts';

const model = { columns: { lap: int(''), seconds: double('') } };

const resultOf = (rows, models = 'current') =>
  withSession(async (session) => {
    const select = `FROM (VALUES ${rows}) AS laps (lap, seconds)`;
    return { timings: [], models, tables: { laps: await fingerprint(session, model, select) } };
  });

const against = async (rows, models) =>
  agreementOf({ pitwall: await resultOf('(1, 90.5), (2, NULL)'), spark: await resultOf(rows, models) });

test("contenders agree whatever their rows' order and their sums' last bits", async () => {
  expect(await against('(2, NULL), (1, 90.5000000001)')).toEqual({
    agreeing: ['spark'],
    outdated: [],
    faults: [],
  });
});

test.each([
  ['another value', '(1, 90.501), (2, NULL)', 'whole rows, seconds'],
  ['zero for NULL', '(1, 90.5), (2, 0)', 'whole rows, seconds'],
  ['values in the wrong rows', '(1, NULL), (2, 90.5)', 'whole rows'],
  ['a row twice', '(1, 90.5), (1, 90.5), (2, NULL)', 'row count, whole rows, lap, seconds'],
])('a contender with %s is a fault', async (_, rows, parts) => {
  expect((await against(rows)).faults).toEqual([`spark's laps differs in ${parts}`]);
});

test('a result kept from other models is said to be outdated, not to agree', async () => {
  expect(await against('(1, 90.5), (2, NULL)', 'earlier')).toEqual({
    agreeing: [],
    outdated: ['spark'],
    faults: [],
  });
});
