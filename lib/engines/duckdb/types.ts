import { PitwallError } from '../../errors.ts';
import { listOf, mapOf, structOf, treeOf } from '../../iceberg/column-type.ts';
import { childrenOf, type Field, type FieldType, isDecimal } from '../../iceberg/schema.ts';
import { identifier } from '../../sql.ts';

const SQL_TYPES: Readonly<Record<string, string>> = {
  boolean: 'BOOLEAN',
  int: 'INTEGER',
  long: 'BIGINT',
  float: 'FLOAT',
  double: 'DOUBLE',
  date: 'DATE',
  time: 'TIME',
  timestamp: 'TIMESTAMP',
  timestamptz: 'TIMESTAMPTZ',
  string: 'VARCHAR',
  uuid: 'UUID',
  binary: 'BLOB',
};

/** DuckDB's name for an Iceberg type, or for one as a definition spells it. */
export const sqlType = (type: FieldType): string => spelled(treeOf(type), 'STRUCT', {});

/** The same as Athena takes it too, once translated. Its plain TIMESTAMP rounds to milliseconds. */
export const castType = (type: FieldType): string =>
  spelled(treeOf(type), 'ROW', { timestamp: 'TIMESTAMP(6)', binary: 'VARBINARY' });

function spelled(type: FieldType, struct: string, names: typeof SQL_TYPES): string {
  if (typeof type === 'string') {
    const known = isDecimal(type) ? type.toUpperCase() : (names[type] ?? SQL_TYPES[type]);
    if (known) return known;
    throw new PitwallError(`A column has the type ${type}, which Pitwall cannot carry. Drop the column.`);
  }
  const inner = (own: FieldType): string => spelled(own, struct, names);
  switch (type.type) {
    case 'list':
      return `${inner(type.element)}[]`;
    case 'map':
      return `MAP(${inner(type.key)}, ${inner(type.value)})`;
    case 'struct':
      return `${struct}(${type.fields.map((field) => `${identifier(field.name)} ${inner(field.type)}`).join(', ')})`;
  }
}

/**
 * Takes apart a type as DuckDB prints it. `leaf` says what each type in it that holds no others becomes.
 * Undefined if it has no answer for one, or if a struct's fields have no names.
 */
export function parseSqlType(
  text: string,
  leaf: (name: string) => string | undefined = (name) => name,
): FieldType | undefined {
  const [, element] = /^(.+)\[\d*\]$/s.exec(text) ?? [];
  if (element) {
    const type = parseSqlType(element, leaf);
    return type && listOf(type);
  }
  const [, kind, inside = ''] = /^(STRUCT|MAP)\((.+)\)$/s.exec(text) ?? [];
  if (!kind) return leaf(text);
  const parts: [string, FieldType][] = [];
  for (const part of partsOf(inside)) {
    const [, quoted, bare, own = ''] =
      kind === 'MAP' ? [part, '', '', part] : (/^(?:"((?:[^"]|"")+)"|([^\s(]+)) (.+)$/s.exec(part) ?? []);
    const type = own && parseSqlType(own, leaf);
    if (!type) return undefined;
    parts.push([quoted?.replaceAll('""', '"') ?? bare ?? '', type]);
  }
  const [key, value] = parts.map(([, type]) => type);
  return kind === 'STRUCT' ? structOf(parts) : key && value && mapOf(key, value);
}

/** What stands between the commas that no bracket or quote holds. */
function partsOf(text: string): string[] {
  const parts: string[] = [];
  let [depth, start] = [0, 0];
  for (const { 0: mark, index } of `${text},`.matchAll(/"[^"]*"|'[^']*'|[(),]/g)) {
    depth += Number(mark === '(') - Number(mark === ')');
    if (mark !== ',' || depth > 0) continue;
    parts.push(text.slice(start, index).trim());
    start = index + 1;
  }
  return parts;
}

/** The entries of COPY's FIELD_IDS option. */
export function fieldIds(fields: readonly Pick<Field, 'id' | 'name' | 'type'>[]): string {
  const entries = fields.map(({ id, name, type }) => {
    const ids = typeof type === 'string' ? id : `{__duckdb_field_id: ${id}, ${fieldIds(childrenOf(type))}}`;
    return `${identifier(name)}: ${ids}`;
  });
  return entries.join(', ');
}
