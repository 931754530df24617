import { BATCH, condition, constant, expression, plain } from './expressions.ts';
import { batchOf, type Context, JOINS, type Relation } from './from-clauses.ts';
import { check, collated, passingOn, SELECTS } from './grammar.ts';
import type { Random } from './random.ts';
import { criticalIn, type Expected, type Row } from './replay.ts';
import { type Definition, namesIn } from './story.ts';

type Tables = Definition['tables'];

/** A `reference` owes nothing to batches. A `source` and what is `batched` are in batches, and what is `spanning` sees them all. */
type Level = 'reference' | 'source' | 'batched' | 'spanning';

const READS: Record<string, { mains: Level[]; sides: Level[] }> = {
  reference: { mains: ['reference'], sides: ['reference'] },
  batched: { mains: ['source', 'batched'], sides: ['source', 'batched', 'reference'] },
  spanning: { mains: ['batched', 'spanning'], sides: ['batched', 'spanning', 'reference'] },
};

const USUAL = { select: 3, join: 5, grouped: 4, star: 2, windowed: 2 };

const valuesOf = (rows: readonly Row[], names: readonly string[]) =>
  new Set(rows.map((row) => JSON.stringify(names.map((name) => row[name]))));

/** Draws a project's tables and steps. `attempt` replays some of them, and gives nothing if DuckDB cannot. */
export function models(
  random: Random,
  sources: readonly (Relation & { level: Level })[],
  attempt: (tables: Tables) => Promise<Expected | undefined>,
) {
  const { pick, chance, weighted } = random;
  const hasBatches = sources.some(({ level }) => level === 'source');
  const relations = new Map(sources.map((source) => [source.name, source]));
  let names = 0;
  const fresh = (prefix: string) => `${prefix}${++names}`;

  // A project favours a few constructs, since one model can keep a whole dataset off a fast path.
  const favoured = (kinds: object, usual: object) =>
    Object.fromEntries(
      random
        .some(Object.keys(kinds), 2, 4)
        .map((kind) => [kind, 3])
        .concat(chance(0.5) ? Object.entries(usual) : []),
    );
  const selects = chance(0.15) ? { select: 1, star: 1 } : { select: 1, join: 2, ...favoured(SELECTS, USUAL) };
  const joins = favoured(JOINS, { on: 6, using: 2 });
  const byBatch = pick([1, 1, 0.5]);
  const subquery = (context: Context) =>
    SELECTS[weighted(context.depth > 0 ? selects : { ...selects, withCte: 0 })](context);

  function contextOf(tables: Tables, level: string): Context {
    const present = [...relations.values()].filter(
      ({ name }) => name in tables || /^(staged|history)_/.test(name),
    );
    const [mains, sides] = [READS[level].mains, READS[level].sides].map((levels) => {
      const fit = present.filter((relation) => levels.includes(relation.level));
      // What nothing reads yet is likelier, which makes chains.
      const unread = fit.filter(
        ({ name }) =>
          name in tables && !Object.values(tables).some(({ sql }) => namesIn(sql, [name]).length > 0),
      );
      return [
        ...fit,
        ...unread,
        ...unread.flatMap((each) => (tables[each.name].publish === false ? [each, each, each] : [])),
      ];
    });
    const keepsBatch = level === 'batched';
    return {
      random,
      mains,
      sides,
      keepsBatch,
      byBatch: keepsBatch ? byBatch : 0.2,
      depth: pick([0, 1, 1, 2]),
      joins,
      fresh,
      subquery,
    };
  }

  /** The tables, with only what one of them needs. */
  function neededBy(tables: Tables, name: string): Tables {
    const { sql, checks = [] } = tables[name];
    const inputs = namesIn([sql, ...checks.flatMap(Object.values)].join(' '), Object.keys(tables)).filter(
      (each) => each !== name,
    );
    return Object.assign({}, ...inputs.map((input) => neededBy(tables, input)), { [name]: tables[name] });
  }

  function drawSelect(context: Context, isStep: boolean) {
    const ways = { any: subquery, collated, passingOn, ...SELECTS };
    const way = weighted(
      isStep ? { any: 6, grouped: 4, passingOn: 2, collated: 1 } : { any: 9, select: 2, collated: 1 },
    );
    const query = ways[way](context) ?? subquery(context);
    if (!context.keepsBatch || query.isTraced) return query;
    if (chance(isStep ? 0.12 : 0.01))
      return {
        ...query,
        sql: `SELECT * REPLACE (${BATCH} + 1 AS ${BATCH}) FROM (${query.sql})`,
        isShifted: true,
      };
    if (!batchOf(query).mayBeNull || (!isStep && chance(0.05))) return query;
    const columns = query.columns.map((column) => ({ ...column, mayBeNull: false }));
    return { sql: `SELECT * FROM (${query.sql}) WHERE ${BATCH} IS NOT NULL`, columns };
  }

  /** A key that the rows have so far, and partitions that are few. Later rows may well break the key. */
  function drawOptions(rows: readonly Row[], { columns }: Relation, level: string) {
    const all = columns.map(({ name }) => name);
    const key = [['id'], ['shop'], ['id', BATCH], all.slice(0, 1), all.slice(0, 2), all.slice(0, 3)].find(
      (some) =>
        rows.every((row) => some.every((name) => row[name])) &&
        valuesOf(rows, some).size === rows.length &&
        some.every((name) => all.includes(name)),
    );
    const few = columns.filter(
      ({ name, type }) =>
        ['int', 'text', 'date'].includes(type) &&
        valuesOf(rows, [name]).size <= 5 &&
        !(hasBatches && name === BATCH),
    );
    const partitionBy = [
      ...(level === 'batched' ? [BATCH] : []),
      ...(chance(0.2) ? random.some(few, 1, 1) : []).map(({ name }) => name),
    ];
    return {
      ...(key ? chance(0.7) && { key } : all.includes('id') && chance(0.08) && { key: ['id'] }),
      ...(partitionBy.length > 0 && { partitionBy }),
      ...(chance(0.15) && { targetFileMegabytes: 0.01 }),
    };
  }

  /** The tables and one more. */
  async function added(tables: Tables, isStep = false): Promise<Tables> {
    const level = hasBatches ? weighted({ batched: 5, spanning: 5, reference: 1 }) : 'reference';
    const context = contextOf(tables, level);
    if (context.mains.length === 0) return added(tables, isStep);
    const name = fresh(isStep ? 'step' : 'model');
    const { sql, columns, isTraced, isShifted } = drawSelect(context, isStep);
    const draft = isStep
      ? { publish: false, sql }
      : { sql, ...(level === 'batched' && { partitionBy: [BATCH] }) };
    const tried = (table) => attempt(neededBy({ ...tables, [name]: table }, name));
    const rows = (await tried(draft))?.rows[name];
    if (!rows || rows.length > 500 || (rows.length === 0 && chance(0.9))) return added(tables, isStep);

    const shown = columns.map((column) =>
      column.type === 'folded' && !isStep ? { ...column, type: 'text' } : column,
    );
    const relation = { name, columns: shown, isTraced, level: isShifted && isStep ? 'spanning' : level };
    relations.set(name, relation);
    if (isStep) return { ...tables, [name]: draft };
    const table = { sql, ...drawOptions(rows, relation, level) };
    if (chance(0.25)) {
      const drawn = { name: fresh('check'), ...check(context, name, shown) };
      const result = await tried({ ...table, checks: [{ ...drawn, level: 'critical' }] });
      if (result)
        table.checks = [
          criticalIn(result).length === 0 && chance(0.7) ? { ...drawn, level: 'critical' } : drawn,
        ];
    }
    return { ...tables, [name]: table };
  }

  /** The tables with the SQL of one changed. It keeps its columns, and gains one only if nothing reads it. */
  function edited(tables: Tables): Tables {
    const name = pick(Object.keys(tables));
    const relation = relations.get(name);
    const columns = plain(relation.columns).map((column) => ({ ...column, sql: column.name }));
    const { sql } = tables[name];
    const one = pick(columns.filter((column) => column.name !== BATCH));
    const edits = [`SELECT * FROM (${sql}) WHERE ${condition(random, columns)}`, `${sql} `];
    if (one)
      edits.push(
        `SELECT * REPLACE (nullif(${one.sql}, ${constant(random, one.type)}) AS ${one.name}) FROM (${sql})`,
      );
    if (
      tables[name].publish !== false &&
      namesIn(JSON.stringify(Object.values(tables)), [name]).length === 0 &&
      chance(0.3)
    ) {
      const column = { ...expression(random, columns), name: fresh('c') };
      relations.set(name, { ...relation, columns: [...relation.columns, column] });
      edits.splice(0, 3, `SELECT *, ${column.sql} AS ${column.name} FROM (${sql})`);
    }
    return { ...tables, [name]: { ...tables[name], sql: pick(edits) } };
  }

  return { added, edited };
}
