import { idsIn } from '../../iceberg/field-ids.ts';
import { childrenOf, type Field } from '../../iceberg/schema.ts';
import { identifier } from '../../sql.ts';
import { castType } from '../duckdb/types.ts';

/** A stored value as one of a field, of whose parts the table has only the `present` ones yet. Athena casts a struct by position. */
export function widened(
  value: string,
  field: Pick<Field, 'id' | 'type'>,
  present: ReadonlySet<number>,
): string {
  const { id, type } = field;
  if (!present.has(id)) return `CAST(NULL AS ${castType(type)})`;
  if (typeof type === 'string' || idsIn([field]).every((each) => present.has(each))) return value;
  const item = `_item${id}`;
  const parts = childrenOf(type).map((child) =>
    widened(type.type === 'struct' ? `${value}.${identifier(child.name)}` : item, child, present),
  );
  if (type.type === 'list') return `transform(${value}, ${item} -> ${parts[0]})`;
  if (type.type === 'map') return `transform_values(${value}, (_key${id}, ${item}) -> ${parts[1]})`;
  return `CASE WHEN ${value} IS NOT NULL THEN CAST(ROW(${parts.join(', ')}) AS ${castType(type)}) END`;
}
