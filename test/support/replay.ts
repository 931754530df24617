import { rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect } from 'vitest';
import { writeFiles } from './files.ts';
import { testLake } from './lake.ts';
import { loadOwn } from './own-dataset.ts';

// Generated definitions and arrivals, and what the manual says that they give, worked out on arrays.

const SOURCES = {
  keyless: {},
  keyed: { key: ['id'] },
  ordered: { key: ['id'], orderBy: ['seq'] },
  deleting: { key: ['id'], deleteWhen: "op = 'D'" },
  feed: { key: ['id'], orderBy: ['seq'], deleteWhen: "op = 'D'" },
  snapshots: { key: ['id'], snapshot: true },
  'keyless snapshots': { snapshot: true },
};

const BATCHES = {
  none: { derived: 'month(day)', of: (day) => Number(day.slice(5, 7)) },
  int: { derived: 'month(day)', of: (day) => Number(day.slice(5, 7)) },
  date: { derived: "date_trunc('month', day)", of: (day) => `${day.slice(0, 8)}01` },
};

export const SHAPES = Object.keys(SOURCES).flatMap((source) =>
  Object.keys(BATCHES).map((batches) => ({ source, batches })),
);

const hasHistory = ({ key, orderBy, snapshot }) => key && (orderBy || snapshot);
const isLocal = (source, batches) =>
  batches !== 'none' && !(source.orderBy || source.deleteWhen || source.snapshot);

export function definitionOf({ source: kind, batches, windowByMonth, smallFiles }) {
  const source = SOURCES[kind];
  const table = (sql, more = {}) => ({ sql, partitionBy: batches === 'none' ? [] : ['month'], ...more });
  return {
    name: 'd',
    ...(batches !== 'none' && { batchColumn: 'month' }),
    sources: {
      t: {
        columns: { op: 'string', id: 'int', day: 'date', amt: 'int', seq: 'int' },
        derived: { month: BATCHES[batches].derived },
        invalid: { negative: 'amt < 0' },
        ...source,
      },
      names: { columns: { id: 'int', label: 'string' }, key: ['id'] },
    },
    tables: {
      plain: table('SELECT month, id, amt FROM staged_t', {
        ...(source.key && { key: isLocal(source, batches) ? ['month', 'id'] : ['id'] }),
        ...(smallFiles && { targetFileMegabytes: 0.01 }),
      }),
      odd: table('SELECT month, amt % 3 AS rest FROM plain WHERE amt % 2 = 1'),
      running: table(`
        SELECT month, id, CAST(sum(amt) OVER (${windowByMonth ? 'PARTITION BY month' : ''} ORDER BY id) AS INTEGER) AS so_far
        FROM staged_t`),
      named: table(
        'SELECT t.month, t.id, label FROM staged_t AS t LEFT JOIN staged_names AS n ON n.id = t.id',
      ),
      monthly: table('SELECT month, count(*) AS n FROM odd GROUP BY month'),
      totals: { sql: 'SELECT id, CAST(sum(amt) AS INTEGER) AS total FROM plain GROUP BY id', key: ['id'] },
      ...(hasHistory(source) && {
        versions: table('SELECT month, id, amt, _valid_from AS since, _valid_to AS until FROM history_t'),
      }),
    },
  };
}

const groups = (rows, keyOf) =>
  [...new Set(rows.map(keyOf))].map((key) => rows.filter((row) => keyOf(row) === key));
const total = (rows) => rows.reduce((sum, row) => sum + row.amt, 0);

/** `bronze` has each file's rows by path. All folders are dated, so the paths give the order. */
function replay({ source: kind, batches, windowByMonth }, bronze) {
  const source = SOURCES[kind];
  const filesOf = (name) => [...bronze.keys()].sort().filter((path) => path.includes(`/${name}`));
  const dates = [...new Set(filesOf('t').map((path) => path.slice(0, 10)))];
  const all = filesOf('t').flatMap((path) =>
    bronze.get(path).map((row) => ({
      ...row,
      month: row.day && BATCHES[batches].of(row.day),
      time: source.snapshot ? path.slice(0, 10) : row.seq,
      ends: Boolean(source.deleteWhen) && row.op === 'D',
    })),
  );
  const valid = all.filter(({ amt, month, ends }) => amt >= 0 && (month || ends || batches === 'none'));
  const inOrder = (rows) =>
    source.orderBy || source.snapshot ? rows.toSorted((a, b) => (a.time > b.time) - (a.time < b.time)) : rows;
  const keys = groups(valid, (row) =>
    source.key ? `${row.id} ${isLocal(source, batches) && row.month}` : row,
  );
  const winners = keys.map((rows) => inOrder(rows).at(-1));
  const kept = winners.filter(({ ends, time }) => !ends && !(source.snapshot && time !== dates.at(-1)));

  const labels = new Map(
    filesOf('names').flatMap((path) => bronze.get(path).map(({ id, label }) => [id, label])),
  );
  const odd = kept.filter(({ amt }) => amt % 2 === 1);
  const soFar = (row) =>
    total(
      kept.filter(
        ({ id, month }) => id <= row.id && (month === row.month || (!windowByMonth && batches === 'none')),
      ),
    );
  const gone = source.key ? winners.length - kept.length : 0;
  return {
    account: {
      read: all.length,
      kept: kept.length,
      deleted: gone,
      superseded: valid.length - kept.length - gone,
      quarantined: all.length - valid.length,
    },
    tables: {
      plain: kept.map(({ month, id, amt }) => [month, id, amt]),
      odd: odd.map(({ month, amt }) => [month, amt % 3]),
      running: kept.map((row) => [row.month, row.id, soFar(row)]),
      named: kept.map(({ month, id }) => [month, id, labels.get(id) ?? null]),
      monthly: groups(odd, (row) => row.month).map((rows) => [rows[0].month, rows.length]),
      totals: groups(kept, (row) => row.id).map((rows) => [rows[0].id, total(rows)]),
      ...(hasHistory(source) && {
        versions: keys.flatMap((rows) => versionsOf(inOrder(rows), source.snapshot && dates)),
      }),
    },
  };
}

/** Walks through one key's moments, and opens a version whenever its state is not what it was. */
function versionsOf(rows, snapshotDates) {
  const versions = [];
  let before = null;
  for (const time of snapshotDates || new Set(rows.map((row) => row.time))) {
    const row = rows.findLast((each) => each.time === time);
    const state = row && !row.ends ? [row.op, row.day, row.amt, snapshotDates && row.seq].join() : null;
    if (state === before) continue;
    if (before !== null) versions.at(-1)[4] = time;
    if (state !== null) versions.push([row.month, row.id, row.amt, time, null]);
    before = state;
  }
  return versions;
}

const id = fc.integer({ min: 1, max: 4 });
const row = fc.record({
  op: fc.constantFrom('U', 'U', 'U', 'D'),
  id,
  day: fc.constantFrom('2024-01-05', '2024-01-05', '2024-02-07', '2024-03-09', null),
  amt: fc.constantFrom(1, 1, 3, 4, 7, -1),
  seq: fc.integer({ min: 1, max: 4 }),
});
const folder = fc.constantFrom('2024-04-01', '2024-04-02', '2024-04-03');
const file = (name, rows) => fc.record({ folder, name, rows: fc.option(rows, { freq: 5 }) });
const edit = fc.oneof(
  {
    weight: 5,
    arbitrary: file(
      fc.constantFrom('t-1', 't-2'),
      fc.array(row, { minLength: 1, maxLength: 6, size: 'max' }),
    ),
  },
  file(
    fc.constant('names'),
    fc.array(fc.record({ id, label: fc.constantFrom('a', 'b') }), { minLength: 1, maxLength: 3 }),
  ),
);

/** For each run, the files that are added, replaced or (with no rows) removed before it. */
export const story = (runs) =>
  fc.record({
    windowByMonth: fc.boolean(),
    smallFiles: fc.boolean(),
    areValid: fc.boolean(),
    runs: fc.array(fc.array(edit, { minLength: 1, maxLength: 3 }), { minLength: runs, maxLength: runs }),
  });

export function csvOf(rows) {
  const header = Object.keys(rows[0]);
  return `${[header, ...rows.map((each) => header.map((name) => each[name] ?? ''))].join('\n')}\n`;
}

const sorted = (tables) =>
  Object.fromEntries(
    Object.entries(tables).map(([name, rows]) => [
      name.replace('d_gold.', ''),
      rows.map((each) => JSON.stringify(each)).sort(),
    ]),
  );

/** Counts follow from the changes alone only while no row is at fault. */
const mended = (row) => ({ ...row, amt: Math.abs(row.amt), day: row.day ?? '2024-02-07' });

const limits = { maxShrinkPercent: 100, maxInvalidPercent: 100 };

export async function expectReplay(shape, { runs, areValid, ...options }) {
  const lake = testLake(await loadOwn(definitionOf({ ...shape, ...options })));
  const bronze = new Map();
  const opening = { folder: '2024-04-01', name: 'names', rows: [{ id: 1, label: 'z' }] };
  for (const edits of [[opening, ...runs[0]], ...runs.slice(1)]) {
    for (const { folder, name, rows: drawn } of edits) {
      const rows = areValid && name !== 'names' ? drawn?.map(mended) : drawn;
      const path = `${folder}/${name}.csv`;
      rmSync(join(lake.bronze, path), { force: true });
      bronze.delete(path);
      if (rows) writeFiles(lake.bronze, { [path]: csvOf(bronze.set(path, rows).get(path)) });
    }
    const summary = await lake.run({ limits, unobserved: true });
    if (summary.tables.length === 0) continue;
    const { tables, account } = replay({ ...shape, ...options }, bronze);
    expect(sorted(await lake.contents())).toEqual(sorted(tables));
    expect(summary.sources[0]).toMatchObject(account);
  }
  const refreshed = await lake.run({ limits, fullRefresh: true, unobserved: true });
  expect(refreshed.tables.filter((table) => table.changed)).toEqual([]);
}
