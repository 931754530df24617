import { groupBy } from '../../collections.ts';
import { fileList, withSession } from './session.ts';

/** A column or group in a Parquet file's schema. */
export interface ParquetNode {
  readonly name: string;
  readonly id: number | null;
  /** DuckDB's type for a leaf. */
  readonly type: string | null;
  readonly children: readonly ParquetNode[];
}

interface SchemaRow extends Omit<ParquetNode, 'children'> {
  readonly path: string;
  readonly width: number | null;
}

/** Each file's top-level columns, by its path. */
export async function parquetSchemas(paths: readonly string[]): Promise<Map<string, readonly ParquetNode[]>> {
  const rows = await withSession((session) =>
    session.rows<SchemaRow>(`
      SELECT file_name AS path, name, CAST(field_id AS INTEGER) AS id, duckdb_type AS type, CAST(num_children AS INTEGER) AS width
      FROM parquet_schema(${fileList([...new Set(paths)])})
      ORDER BY file_name, column_id DESC`),
  );
  return new Map([...groupBy(rows, (row) => row.path)].map(([path, own]) => [path, treeOf(own).children]));
}

/** Parquet lists a tree depth first. This takes one from the end of the reversed list. */
function treeOf(rows: SchemaRow[]): ParquetNode {
  const { name, id, type, width } = rows.pop() as SchemaRow;
  return { name, id, type, children: Array.from({ length: width ?? 0 }, () => treeOf(rows)) };
}
