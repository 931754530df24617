import { isDeepStrictEqual } from 'node:util';
import { PitwallError } from '../errors.ts';
import { treeOf, typeText } from './column-type.ts';
import { evolved, highestId, idsAfter, newFields } from './field-ids.ts';
import {
  currentSchema,
  type PartitionField,
  type PartitionSpec,
  partitionField,
  type Snapshot,
  specOf,
  type TableMetadata,
  type TableShape,
  UNSORTED,
  VOIDED,
} from './metadata.ts';
import { partitioningOf, sourceOf } from './partition.ts';
import type { Columns, Field, Schema } from './schema.ts';

/** The property that names the schema of a table's last rebuild. Earlier schemas describe none of its files. */
const REBUILT = 'pitwall.rebuilt-schema-id';

const rebuiltSchemaId = (metadata: TableMetadata): number => Number(metadata.properties?.[REBUILT] ?? 0);

/** The last sentence of a refusal. */
export const orRebuild = (table: string): string =>
  `Or compute the table anew as it is declared: \`pitwall run --rebuild ${table}\`.`;

/** Whether the table has been rebuilt since the snapshot, whose files may then have other columns. */
export const predatesRebuild = (metadata: TableMetadata, snapshot: Snapshot): boolean =>
  (snapshot['schema-id'] ?? metadata['current-schema-id']) < rebuiltSchemaId(metadata);

/** The columns to read a snapshot with: today's, or its own if the table has since been rebuilt. */
export function fieldsAt(metadata: TableMetadata, snapshot: Snapshot | undefined): readonly Field[] {
  const own = snapshot && predatesRebuild(metadata, snapshot) ? snapshot['schema-id'] : undefined;
  return (metadata.schemas.find((schema) => schema['schema-id'] === own) ?? currentSchema(metadata)).fields;
}

/** Metadata whose schema holds the shape's columns: the same object if it already does, and no rebuild is asked for. */
export function withShape(name: string, metadata: TableMetadata, shape: TableShape): TableMetadata {
  if (shape.rebuild) return rebuilt(metadata, shape);
  checkIdentities(name, metadata, shape.columns);
  const partitioning = partitioningOf(metadata);
  if (!isDeepStrictEqual(partitioning, shape.partitionBy)) {
    throw new PitwallError(
      `${name} is partitioned by (${partitioning.join(', ')}), not (${shape.partitionBy.join(', ')}). ` +
        `Restore the partitioning. ${orRebuild(name)}`,
    );
  }
  const current = currentSchema(metadata);
  const fields = evolvedFields(name, metadata, shape.columns);
  if (isDeepStrictEqual(fields, current.fields)) return metadata;
  const next = withSchema(metadata, { ...current, fields });
  return { ...next, 'partition-specs': fittedSpecs(next, next['partition-specs']) };
}

/** A column that lost its field would be added again, and filled only in the partitions that a run computes. */
function checkIdentities(table: string, metadata: TableMetadata, columns: Columns): void {
  const current = new Map(currentSchema(metadata).fields.map(({ id, name }) => [id, name]));
  const schemas = metadata.schemas.filter((schema) => schema['schema-id'] >= rebuiltSchemaId(metadata));
  const firstIds = new Map(
    schemas.toReversed().flatMap(({ fields }) => fields.map(({ id, name }) => [name, id])),
  );
  for (const [name, id] of firstIds) {
    const now = current.get(id);
    if (now === name || !Object.hasOwn(columns, name)) continue;
    const change = now
      ? `renamed ${table}.${name} to ${now}. Give it its name back, or declare it as ${now}.`
      : `dropped ${table}.${name}. Take it out of the table's definition.`;
    throw new PitwallError(`Another engine ${change} ${orRebuild(table)}`);
  }
}

/** The fields that the table has keep their ids and places, and new ones follow. */
function evolvedFields(table: string, metadata: TableMetadata, columns: Columns): Field[] {
  const { fields } = currentSchema(metadata);
  const nextId = idsAfter(metadata['last-column-id']);
  const kept = fields.map((field): Field => {
    const column = Object.hasOwn(columns, field.name) && columns[field.name];
    if (!column) return field;
    const type = evolved(field.type, treeOf(column.type), nextId);
    if (type) return { ...field, type, doc: column.doc };
    throw new PitwallError(
      `${table}.${field.name} is stored as ${typeText(field.type)} and cannot become ${column.type}. ` +
        `Keep its type. ${orRebuild(table)}`,
    );
  });
  const names = new Set(fields.map(({ name }) => name));
  const added = Object.entries(columns).filter(([name]) => !names.has(name));
  return [...kept, ...newFields(added, nextId)];
}

/** Exactly the declared columns. One keeps its id only if older files read rightly under it. */
function declaredFields(metadata: TableMetadata, columns: Columns): Field[] {
  const current = new Map(currentSchema(metadata).fields.map((field) => [field.name, field]));
  const nextId = idsAfter(metadata['last-column-id']);
  return Object.entries(columns).flatMap(([name, column]) => {
    const field = current.get(name);
    const type = field && evolved(field.type, treeOf(column.type), nextId);
    return type
      ? { id: field.id, name, required: false, type, doc: column.doc }
      : newFields([[name, column]], nextId);
  });
}

function withSchema(metadata: TableMetadata, schema: Omit<Schema, 'schema-id'>): TableMetadata {
  const id = Math.max(...metadata.schemas.map((each) => each['schema-id'])) + 1;
  return {
    ...metadata,
    'last-column-id': Math.max(metadata['last-column-id'], highestId(schema.fields)),
    'current-schema-id': id,
    schemas: [...metadata.schemas, { ...schema, 'schema-id': id }],
  };
}

function rebuilt(base: TableMetadata, shape: TableShape): TableMetadata {
  const fields = shape.restoredFields ?? declaredFields(base, shape.columns);
  const metadata = withSpec(withSchema(base, { type: 'struct', fields }), shape.partitionBy);
  return {
    ...metadata,
    // Another engine's sort order may name a column that is gone.
    'default-sort-order-id': 0,
    'sort-orders': [UNSORTED, ...metadata['sort-orders'].filter((order) => order['order-id'] !== 0)],
    properties: {
      ...metadata.properties,
      ...shape.properties,
      [REBUILT]: String(metadata['current-schema-id']),
    },
  };
}

/** Makes the spec that partitions by these columns the default, and fits the others to the current schema. */
function withSpec(metadata: TableMetadata, partitionBy: readonly string[]): TableMetadata {
  const schema = currentSchema(metadata);
  const earlier = metadata['partition-specs'].map((spec) => specOf(metadata, spec['spec-id']));
  const known = earlier.flatMap((spec) => spec.fields);
  let lastId = metadata['last-partition-id'];
  const fields = partitionBy.map((name) => {
    const fresh = partitionField(schema, name, lastId + 1);
    const same = known.find(
      (field) => field['source-id'] === fresh['source-id'] && field.transform === fresh.transform,
    );
    if (!same) lastId++;
    return same ?? fresh;
  });
  const same = earlier.find((spec) => isDeepStrictEqual(spec.fields, fields));
  const spec = same ?? { 'spec-id': Math.max(...earlier.map((each) => each['spec-id'])) + 1, fields };
  const voided = known
    .filter((field) => !hasSource(schema, field))
    .map((field) => [field['field-id'], field]);
  return {
    ...metadata,
    'default-spec-id': spec['spec-id'],
    'partition-specs': fittedSpecs(metadata, same ? earlier : [...earlier, spec]),
    'last-partition-id': lastId,
    properties: { ...metadata.properties, [VOIDED]: JSON.stringify(Object.fromEntries(voided)) },
  };
}

const fittedSpecs = (metadata: TableMetadata, specs: readonly PartitionSpec[]): PartitionSpec[] =>
  specs.map((spec) => ({ ...spec, fields: spec.fields.map((field) => fitted(metadata, field)) }));

const hasSource = (schema: Schema, field: PartitionField): boolean =>
  schema.fields.some(({ id }) => id === field['source-id']);

/**
 * Athena's Iceberg 1.4.2 cannot scan a table at all if any of its specs has a field whose source is gone, or whose
 * name is another column's. So such a field becomes the void of a column that is there, and gets another name.
 */
function fitted(metadata: TableMetadata, field: PartitionField): PartitionField {
  const schema = currentSchema(metadata);
  const clashes = schema.fields.some(({ id, name }) => name === field.name && id !== field['source-id']);
  const renamed = { ...field, name: `${field.name}_${field['field-id']}` };
  if (hasSource(schema, field)) return clashes ? renamed : field;
  const { type } = sourceOf(metadata, field['source-id']) ?? {};
  const standIn = schema.fields.find((each) => each.type === type) ?? (schema.fields[0] as Field);
  return { ...renamed, 'source-id': standIn.id, transform: 'void' };
}
