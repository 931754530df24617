import { PitwallError } from '../../errors.ts';
import type { Projection } from '../../iceberg/scan.ts';
import {
  childrenOf,
  decimalOf,
  type Field,
  type FieldType,
  type NestedType,
  typeName,
} from '../../iceberg/schema.ts';
import { identifier, literal } from '../../sql.ts';
import type { ParquetNode } from './parquet-schema.ts';
import { sqlType } from './types.ts';

// The spec's column projection, for what DuckDB's own cannot do: files without field ids or without
// their partition columns, and nested fields, which it matches by name.

interface MappedField {
  readonly 'field-id'?: number;
  readonly names: readonly string[];
  readonly fields?: readonly MappedField[];
}

/** A value in a file: the SQL for it, and what the file and the name mapping say of it. */
interface Source {
  readonly file: string;
  readonly sql: string;
  readonly node: ParquetNode;
  readonly mapping?: readonly MappedField[];
}

/** The types in a file that an Iceberg type holds exactly, where there are more than its own. */
const STORED_AS: Readonly<Record<string, RegExp>> = {
  int: /^(U?TINYINT|U?SMALLINT|INTEGER)$/,
  long: /^(U?TINYINT|U?SMALLINT|U?INTEGER|BIGINT)$/,
  double: /^(FLOAT|DOUBLE)$/,
  time: /^TIME( WITH TIME ZONE)?$/,
  timestamp: /^TIMESTAMP/,
  timestamptz: /^TIMESTAMP/,
  string: /^(VARCHAR|JSON)$/,
  uuid: /^(UUID|BLOB)$/,
};

/** The SQL for each field, over a file whose columns are named `_0`, `_1` and so on. */
export function project(
  file: string,
  columns: readonly ParquetNode[],
  fields: readonly Field[],
  projection?: Projection,
): string[] {
  const mapping: MappedField[] | undefined = projection?.nameMapping && JSON.parse(projection.nameMapping);
  if (!mapping && columns.every(({ id }) => id === null)) {
    throw new PitwallError(
      `${file} has no field ids, and its table has no schema.name-mapping.default to read it by. ` +
        'Set that property, or take the file out of the table, with the engine that added it.',
    );
  }
  const sources = byId(
    columns.map((node, index) => ({ file, sql: `_${index}`, node })),
    mapping,
  );
  return fields.map(({ id, name, type }) => {
    const constant = projection?.constants.find((each) => each.id === id);
    const source = sources.get(id);
    if (constant?.value !== undefined && (source?.node.id ?? null) === null) {
      return `CAST(${literal(constant.value)} AS ${sqlType(type)})`;
    }
    if (!constant || source) return projected(type, source);
    throw new PitwallError(
      `${file} lacks its partition column ${name}, which Pitwall cannot fill in for a ${typeName(type)}. ` +
        'Rewrite the file with the engine that added it.',
    );
  });
}

function byId(
  sources: readonly Source[],
  mapping: readonly MappedField[] = [],
): Map<number | undefined, Source> {
  return new Map(
    sources.map((source) => {
      const mapped = mapping.find(({ names }) => names.includes(source.node.name));
      return [source.node.id ?? mapped?.['field-id'], { ...source, mapping: mapped?.fields }];
    }),
  );
}

function projected(type: FieldType, source: Source | undefined): string {
  if (source && !fits(type, source.node)) {
    throw new PitwallError(
      `${source.file} has ${source.node.name} as ${source.node.type ?? 'a nested type'}, where its table has ` +
        `${typeName(type)}. Take the file out of the table, with the engine that added it.`,
    );
  }
  const sql =
    source &&
    (typeof type === 'string' || isAsStored(type, source.node) ? source.sql : nestedValue(type, source));
  return `CAST(${sql ?? 'NULL'} AS ${sqlType(type)})`;
}

/** Whether a file has just these fields at every depth, under the same names and ids. */
function isAsStored(type: FieldType, node: ParquetNode): boolean {
  if (typeof type === 'string') return fits(type, node);
  const nodes = (type.type === 'struct' ? node : node.children[0])?.children ?? [];
  const parts = childrenOf(type);
  return (
    nodes.length === parts.length &&
    parts.every(({ id, name, type: own }, at) => {
      const child = nodes[at];
      return child?.id === id && child.name === name && isAsStored(own, child);
    })
  );
}

function fits(type: FieldType, { type: stored, children }: ParquetNode): boolean {
  if (typeof type !== 'string' || children.length > 0) return typeof type !== 'string' && children.length > 0;
  const decimal = decimalOf(type);
  if (decimal) return decimalOf(String(stored).toLowerCase())?.scale === decimal.scale;
  return STORED_AS[type]?.test(String(stored)) ?? stored === sqlType(type);
}

function nestedValue(type: NestedType, { file, sql, node, mapping }: Source): string {
  if (type.type === 'struct') {
    const members = node.children.map((child, index) => ({
      file,
      sql: `struct_extract_at(${sql}, ${index + 1})`,
      node: child,
    }));
    const sources = byId(members, mapping);
    const values = type.fields.map(
      (field) => `${identifier(field.name)} := ${projected(field.type, sources.get(field.id))}`,
    );
    return `CASE WHEN ${sql} IS NOT NULL THEN struct_pack(${values.join(', ')}) END`;
  }
  // A list's element, or a map's key and value, lie in a repeated group. Old writers repeat the element itself.
  const repeated = node.children[0] as ParquetNode;
  const isElement =
    type.type === 'list' && (repeated.children.length !== 1 || /^array$|_tuple$/.test(repeated.name));
  const nodes = isElement ? [repeated] : repeated.children;
  const parts = childrenOf(type);
  const item = `_item${parts[0]?.id}`;
  const values = parts.map(({ name, type: partType }, index) =>
    projected(partType, {
      file,
      sql: type.type === 'list' ? item : `${item}.${name}`,
      node: nodes[index] as ParquetNode,
      mapping: mapping?.find(({ names }) => names.includes(name))?.fields,
    }),
  );
  return type.type === 'list'
    ? `list_transform(${sql}, lambda ${item}: ${values[0]})`
    : `map_from_entries(list_transform(map_entries(${sql}), lambda ${item}: row(${values.join(', ')})))`;
}
