import { BATCH, type Column, type Type } from './expressions.ts';
import type { Random } from './random.ts';
import { hasHistory } from './replay-sources.ts';
import type { Definition } from './story.ts';

const KINDS = {
  keyless: () => ({}),
  keyed: (id) => ({ key: [id] }),
  'keyed by two': (id, second) => ({ key: [id, second] }),
  ordered: (id) => ({ key: [id], orderBy: ['seq'] }),
  deleting: (id) => ({ key: [id], deleteWhen: "op = 'D'" }),
  feed: (id) => ({ key: [id], orderBy: ['seq'], deleteWhen: "op = 'D'" }),
  snapshots: (id) => ({ key: [id], snapshot: true }),
  'keyless snapshots': () => ({ snapshot: true }),
};

const WEIGHTS = {
  ...Object.fromEntries(Object.keys(KINDS).map((kind) => [kind, 1])),
  keyless: 3,
  keyed: 4,
  feed: 3,
};

/** Each source's columns. The first is its id, and the last its amount. Shops have no month, so they are a reference. */
const COLUMNS = {
  orders: { id: 'int', shop: 'int', name: 'string', amt: 'int' },
  refunds: { id: 'int', shop: 'int', price: 'decimal(9,2)', units: 'long' },
  shops: { shop: 'int', name: 'string', rate: 'int' },
};

const TYPES: Record<string, Type> = {
  int: 'int',
  long: 'int',
  string: 'text',
  date: 'date',
  'decimal(9,2)': 'decimal',
};

/** Two or three sources, with or without batches, and the relations that models can read of them. */
export function drawSources({ pick, chance, weighted }: Random) {
  const isBatched = chance(0.5);
  const monthType = pick(['int', 'date']);
  const month = chance(0.5)
    ? { columns: { [BATCH]: monthType } }
    : {
        columns: { day: 'date' },
        derived: {
          [BATCH]:
            monthType === 'int' ? 'CAST(month(day) AS INTEGER)' : "CAST(date_trunc('month', day) AS DATE)",
        },
      };
  const sources: Definition['sources'] = {};
  const relations = [];
  for (const name of pick([
    ['orders', 'shops'],
    ['orders', 'refunds'],
    ['orders', 'refunds', 'shops'],
  ])) {
    const own = Object.keys(COLUMNS[name]);
    const rules = KINDS[weighted(WEIGHTS)](...own);
    const dated = name === 'shops' ? {} : month;
    const columns = {
      ...dated.columns,
      ...COLUMNS[name],
      ...(rules.deleteWhen && { op: 'string' }),
      ...(rules.orderBy && { seq: 'int' }),
    };
    // A window looks beyond its row, so Pitwall must either refuse it or compute it over all files.
    const extra = pick([
      `${own.at(-1)} % 5`,
      chance(0.2) ? `count(*) OVER (PARTITION BY ${own[0]})` : `${own[0]} + 1`,
    ]);
    const derived = { ...dated.derived, ...(chance(0.15) && { [`${name[0]}_extra`]: extra }) };
    const invalid = chance(0.6) ? { invalid: { negative: `${own.at(-1)} < 0` } } : {};
    sources[name] = {
      files: `**/${name}-*.csv`,
      columns,
      ...(Object.keys(derived).length > 0 && { derived }),
      ...invalid,
      ...rules,
    };

    const level = isBatched && name !== 'shops' ? 'source' : 'reference';
    const types = { ...columns };
    for (const column of Object.keys(derived)) types[column] = column === BATCH ? monthType : 'int';
    const shown: Column[] = Object.entries(types).map(([column, type]) => ({
      name: column,
      type: TYPES[type],
    }));
    relations.push({ name: `staged_${name}`, columns: shown, isTraced: true, level });
    if (hasHistory(rules) && chance(0.4)) {
      const times = ['_valid_from', '_valid_to'].map((time) => ({
        name: time,
        type: rules.snapshot ? 'date' : 'int',
      }));
      relations.push({ name: `history_${name}`, columns: [...shown, ...times], level });
    }
  }
  return { definition: { ...(isBatched && { batchColumn: BATCH }), sources }, relations };
}
