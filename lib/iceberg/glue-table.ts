import type { Column, Table as GlueTable, TableInput } from '@aws-sdk/client-glue';
import { currentSchema, type TableMetadata } from './metadata.ts';
import { childrenOf, type Field, type FieldType, isDecimal } from './schema.ts';

const MAX_DESCRIPTION_LENGTH = 2048;
const MAX_COMMENT_LENGTH = 255;
/** Glue takes only the characters that XML does. */
const REFUSED_CHARACTERS = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

const GLUE_TYPES: Readonly<Record<string, string>> = {
  boolean: 'boolean',
  int: 'int',
  long: 'bigint',
  double: 'double',
  date: 'date',
  timestamp: 'timestamp',
  string: 'string',
  binary: 'binary',
};

/** Undefined for a type that Pitwall does not write. */
function glueType(type: FieldType): string | undefined {
  if (typeof type === 'string') return isDecimal(type) ? type : GLUE_TYPES[type];
  const parts = childrenOf(type).map(({ name, type: own }) => {
    const part = glueType(own);
    return part && type.type === 'struct' ? `${name.replace(/\s/g, ' ')}:${part}` : part;
  });
  return parts.includes(undefined)
    ? undefined
    : `${type.type === 'list' ? 'array' : type.type}<${parts.join()}>`;
}

/** Glue's entry for an Iceberg table, as the reference catalog writes it. What others set on it is kept. */
export function tableInput(
  name: string,
  metadata: TableMetadata,
  metadataLocation: string,
  existing: GlueTable | undefined,
): TableInput {
  const previous = existing?.Parameters?.metadata_location;
  return {
    Name: name,
    Description: fitted(metadata.properties?.comment, MAX_DESCRIPTION_LENGTH) ?? existing?.Description,
    TableType: 'EXTERNAL_TABLE',
    Parameters: {
      ...existing?.Parameters,
      table_type: 'ICEBERG',
      metadata_location: metadataLocation,
      ...(previous && { previous_metadata_location: previous }),
    },
    StorageDescriptor: {
      Location: metadata.location,
      Columns: columnsOf(metadata, existing?.StorageDescriptor?.Columns ?? []),
    },
  };
}

/** As much of a text as Glue takes, whether it counts an emoji as one character or two. The table's metadata has it whole. */
const fitted = (text: string | undefined, length: number): string | undefined =>
  text?.slice(0, length).replace(REFUSED_CHARACTERS, ' ');

/** The current columns, then those that only older schemas have. */
function columnsOf(metadata: TableMetadata, existing: readonly Column[]): Column[] {
  const current = currentSchema(metadata).fields;
  const fields = [...current, ...metadata.schemas.flatMap((schema) => schema.fields)];
  // A type that Pitwall does not write came from an engine that also told Glue of it.
  const typeOf = ({ name, type }: Field): string =>
    glueType(type) ?? existing.find((column) => column.Name === name)?.Type ?? 'string';
  return fields
    .filter((field, index) => fields.findIndex(({ name }) => name === field.name) === index)
    .map((field) => ({
      Name: field.name,
      Type: typeOf(field),
      Comment: fitted(field.doc?.replace(/\s+/g, ' '), MAX_COMMENT_LENGTH),
      Parameters: {
        'iceberg.field.id': String(field.id),
        'iceberg.field.optional': String(!field.required),
        'iceberg.field.current': String(current.includes(field)),
      },
    }));
}
