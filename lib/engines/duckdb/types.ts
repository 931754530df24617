import { PitwallError } from '../../errors.ts';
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

/** DuckDB's name for an Iceberg type. */
export function sqlType(type: FieldType): string {
  if (typeof type === 'string') {
    const known = isDecimal(type) ? type.toUpperCase() : SQL_TYPES[type];
    if (known) return known;
    throw new PitwallError(`A column has the type ${type}, which Pitwall cannot carry. Drop the column.`);
  }
  switch (type.type) {
    case 'list':
      return `${sqlType(type.element)}[]`;
    case 'map':
      return `MAP(${sqlType(type.key)}, ${sqlType(type.value)})`;
    case 'struct':
      return `STRUCT(${type.fields.map((field) => `${identifier(field.name)} ${sqlType(field.type)}`).join(', ')})`;
  }
}

/** The entries of COPY's FIELD_IDS option. */
export function fieldIds(fields: readonly Pick<Field, 'id' | 'name' | 'type'>[]): string {
  const entries = fields.map(({ id, name, type }) => {
    const ids = typeof type === 'string' ? id : `{__duckdb_field_id: ${id}, ${fieldIds(childrenOf(type))}}`;
    return `${identifier(name)}: ${ids}`;
  });
  return entries.join(', ');
}
