import type { PartitionValue } from '../iceberg/partition.ts';
import type { Field } from '../iceberg/schema.ts';
import { resultType, transformOf } from '../iceberg/transform.ts';
import { identifier, literal } from '../sql.ts';
import { bucketSql } from './bucket.ts';
import type { Dialect } from './sql-tokens.ts';

const typeOf = (fields: readonly Field[], column: string): Field['type'] | undefined =>
  fields.find(({ name }) => name === column)?.type;

/** An expression for a row's value in an entry of `partitionBy`, by the spec. A long is text, as in a `Partition`. */
export function partitionSql(dialect: Dialect, fields: readonly Field[], entry: string): string {
  const { name, column, size = 1 } = transformOf(entry);
  const [value, type] = [identifier(column), typeOf(fields, column)];
  switch (name) {
    case 'identity':
      return value;
    case 'year':
      return `CAST(year(${value}) - 1970 AS INTEGER)`;
    case 'month':
      return `CAST((year(${value}) - 1970) * 12 + month(${value}) - 1 AS INTEGER)`;
    case 'day':
      return `CAST(${value} AS DATE)`;
    case 'hour':
      return `CAST(date_diff('day', DATE '1970-01-01', CAST(${value} AS DATE)) * 24 + hour(${value}) AS INTEGER)`;
    case 'bucket':
      return bucketSql(dialect, value, String(type), size);
    case 'truncate':
      if (type === 'string') return `substr(${value}, 1, ${size})`;
      return `CAST(${value} - (${value} % ${size} + ${size}) % ${size} AS ${type === 'long' ? 'VARCHAR' : 'INTEGER'})`;
  }
}

/** A partition's value in SQL. */
export function partitionLiteral(fields: readonly Field[], entry: string, value: PartitionValue): string {
  const transform = transformOf(entry);
  const isDate = resultType(transform, typeOf(fields, transform.column)) === 'date';
  return isDate && value !== null ? `DATE ${literal(value)}` : literal(value);
}
