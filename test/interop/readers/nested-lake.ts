import { testLake } from '../../support/lake.ts';
import { loadOwn } from '../../support/own-dataset.ts';
import { LATER_PARCELS, PARCELS, parcelsDefinition } from '../../support/parcels.ts';

/** Codes of every length of a word's tail, on four days. */
export const SCANS = Array.from({ length: 24 }, (_, at) => ({
  id: (at - 12) * 1_000_000_007,
  seen: `2024-03-0${1 + (at % 4)} 23:59:59.00000${at % 10}`,
  code: `é${'x'.repeat(at)}`,
}));

const LAYOUTS = {
  by_day: ['day(seen)'],
  by_id: ['bucket(7, id)'],
  by_code: ['bucket(5, code)'],
  by_both: ['bucket(3, seen)', 'truncate(2, code)'],
};

/** A filter on each table, and the scan that it finds. Bounds would leave several files, but for the day's. */
export const LOOK_UPS = SCANS.slice(9, 14).flatMap((scan) => [
  [
    'by_day',
    `seen >= '${scan.seen.slice(0, 10)}T00:00:00' AND seen <= '${scan.seen.slice(0, 10)}T23:59:59.999999'`,
    scan,
  ],
  ['by_id', `id = ${scan.id}`, scan],
  ['by_code', `code = '${scan.code}'`, scan],
  ['by_both', `seen = '${scan.seen.replace(' ', 'T')}'`, scan],
]);

export function nestedDefinition(hasWeight: boolean) {
  const { sources, tables } = parcelsDefinition(hasWeight);
  const layouts = Object.entries(LAYOUTS).map(([name, partitionBy]) => [
    name,
    { partitionBy, sql: 'SELECT * FROM staged_scans' },
  ]);
  return {
    sources: { ...sources, scans: { columns: { id: 'long', seen: 'timestamp', code: 'string' } } },
    tables: { ...tables, ...Object.fromEntries(layouts) },
  };
}

export const FIRST_FILES = {
  '2025-01-01/parcels.jsonl': PARCELS,
  'scans.csv': `id,seen,code\n${SCANS.map((scan) => Object.values(scan).join()).join('\n')}\n`,
};
export const LATER_FILES = { '2025-01-02/parcels.jsonl': LATER_PARCELS };

/** Its parcels have an old file with a deleted row, and a new one whose items have a field more. */
export async function nestedLake() {
  const first = testLake(await loadOwn(nestedDefinition(false)));
  await first.load(FIRST_FILES);
  const lake = testLake(await loadOwn(nestedDefinition(true)), first.folder);
  await lake.load(LATER_FILES, { thresholds: { tinyFileBytes: 0, rowsPerDelete: 1 } });
  return lake;
}

/** As the Python readers reply: bytes in hex, and a map as its pairs. */
export const PARCELS_READ = [
  {
    id: 1,
    label: '00ff10',
    tags: [' e\u0301 ', '', null, 'null'],
    items: [{ sku: 'a', weight: null, price: '1234567890123456789012345678.91', seal: '80' }, null],
    route: {
      sent: '2024-03-01T10:00:00.000001Z',
      stops: [
        ['a b', ['9007199254740993', -1]],
        ['', []],
      ],
    },
  },
  {
    id: 2,
    label: '00',
    tags: ['x'],
    items: [{ sku: 'b', weight: 0.1, price: null, seal: null }],
    route: null,
  },
  { id: 3, label: null, tags: null, items: null, route: null },
];
