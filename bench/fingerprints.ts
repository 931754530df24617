import type { Dataset } from '../lib/define/dataset.ts';
import type { Model } from '../lib/define/model.ts';
import { type Session, withSession } from '../lib/engines/duckdb/session.ts';
import { sqlType } from '../lib/engines/duckdb/types.ts';
import { identifier, literal } from '../lib/sql.ts';
import type { Contender } from './contenders/contender.ts';
import type { Input } from './inputs/input.ts';

/** A table's row count and a sum of its rows' hashes, with one for each column to say where two tables differ. */
type Fingerprint = Readonly<Record<string, string | null>>;

/** By table. */
export type Fingerprints = Readonly<Record<string, Fingerprint>>;

export function fingerprintsOf(contender: Contender, input: Input, dataset: Dataset): Promise<Fingerprints> {
  return withSession(async (session) => {
    const tables: Record<string, Fingerprint> = {};
    for (const model of dataset.models) {
      const rows = await contender.rowsOf(input, model, dataset);
      tables[model.name] = await fingerprint(session, model, rows, contender.keepsPadding);
    }
    return tables;
  });
}

/** Covers the declared columns, so not the audit timestamps. */
export async function fingerprint(
  session: Session,
  model: Model,
  rows: string,
  trim = false,
): Promise<Fingerprint> {
  const values = Object.entries(model.columns).map(([name, { type }]) => {
    const stored = `CAST(${identifier(name)} AS ${sqlType(type)})`;
    const value = trim && type === 'string' ? `trim(${stored})` : stored;
    // The last bits of a sum depend on the order of its terms.
    return { name, hash: `hash(${type === 'double' ? `round(${value}, 6)` : value})` };
  });
  const [row = {}] = await session.rows<Fingerprint>(`
    SELECT count(*) AS "row count", sum(hash([${values.map(({ hash }) => hash).join(', ')}])) AS "whole rows",
      ${values.map(({ name, hash }) => `sum(${hash}) AS ${literal(name)}`).join(', ')}
    FROM (${rows})`);
  return row;
}

/** A line for each table in which two contenders differ. */
export function differences(ours: Fingerprints, theirs: Fingerprints): string[] {
  return Object.entries(ours).flatMap(([table, parts]) => {
    const differing = Object.keys(parts).filter((part) => parts[part] !== theirs[table]?.[part]);
    return differing.length > 0 ? [`${table} differs in ${differing.join(', ')}`] : [];
  });
}
