import { groupBy } from '../../collections.ts';
import { PitwallError } from '../../errors.ts';
import { storedType } from '../../iceberg/outside/columns.ts';
import type { OpenTable } from '../../iceberg/outside/open.ts';
import type { OutsideFile, OutsideScan } from '../../iceberg/outside/scan.ts';
import { sourceOf } from '../../iceberg/partition.ts';
import type { Field } from '../../iceberg/schema.ts';
import { identifier, literal } from '../../sql.ts';
import { agree } from '../engine.ts';
import { FILE, POSITION, selectFiles } from './table-reader.ts';

/** The column that says which file a row of an outside table is in. With `POSITION`, it names the row. */
export const FILE_KEY = '"#key"';

/** A SELECT of the live rows of a scan, with the given fields, `FILE_KEY` and `POSITION`. */
export async function selectOutside(
  table: OpenTable,
  fields: readonly Field[],
  { data, equalityDeletes }: OutsideScan,
): Promise<string> {
  const comparedOf = (ids: readonly number[]): Field[] =>
    ids.map((id) => {
      const field = sourceOf(table.metadata, id);
      if (field) return { ...field, name: `#${id}` };
      throw new PitwallError(
        `it has equality deletes on the nested field ${id}, which Pitwall does not apply`,
      );
    });
  const compared = comparedOf([...new Set(equalityDeletes.flatMap(({ ids }) => ids))]);
  const joins = Array.from(groupBy(equalityDeletes, ({ ids }) => ids.join()).values(), async (files, at) => {
    const [own, name] = [comparedOf(files[0]?.ids ?? []), `deletes_${at}`];
    return `ANTI JOIN (${await selectPlaced(table, own, files)}) AS ${name}
      ON ${agree(
        'live',
        name,
        own.map((field) => field.name),
      )} AND ${name}."#sequence" > live."#sequence"
        AND (${name}."#partition" IS NULL OR ${name}."#partition" = live."#partition")`;
  });
  const columns = [...fields.map(({ name }) => identifier(name)), FILE_KEY, POSITION].map(
    (name) => `live.${name}`,
  );
  return `SELECT ${columns.join(', ')} FROM (${await selectPlaced(table, [...fields, ...compared], data)}) AS live ${(await Promise.all(joins)).join(' ')}`;
}

/** The rows of some files, each with what its manifest says of its file. */
async function selectPlaced(
  { store }: OpenTable,
  fields: readonly Field[],
  files: readonly OutsideFile[],
): Promise<string> {
  const stored = fields.map((field) => ({ ...field, type: storedType(field.type) }));
  const places = [
    '(-1, NULL::VARCHAR, NULL::BIGINT, NULL::VARCHAR)',
    ...files.map(
      ({ key, sequence, partition }, at) => `(${at}, ${literal(key)}, ${sequence}, ${literal(partition)})`,
    ),
  ];
  return `
    SELECT * FROM (${await selectFiles(store, stored, files, { withPositions: true })}) AS stored
    JOIN (VALUES ${places.join(', ')}) AS places (${FILE}, ${FILE_KEY}, "#sequence", "#partition") USING (${FILE})`;
}
