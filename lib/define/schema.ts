import { z } from 'zod';
import { parseType } from '../iceberg/column-type.ts';
import { transformOf } from '../iceberg/transform.ts';
import type { ColumnType, DatasetDefinition } from './definition.ts';
import { INTERVAL_HELP, intervalMillis } from './interval.ts';
import {
  COLUMN_NAME_RULE,
  isColumnName,
  isName,
  isSourceColumnName,
  isTableName,
  NAME_RULE,
  SOURCE_COLUMN_RULE,
  TABLE_NAME_RULE,
} from './names.ts';
import type { Sink } from './sink.ts';
import { embeddable } from './statement.ts';

const name = z.string().refine(isName, NAME_RULE);
const columnName = z.string().refine(isColumnName, COLUMN_NAME_RULE);
const tableName = z.string().refine(isTableName, TABLE_NAME_RULE);
const field = z.string().refine(isSourceColumnName, SOURCE_COLUMN_RULE);
const analysisName = z
  .string()
  .regex(
    /^[a-z][a-z0-9_-]{0,63}$/,
    'A name starts with a letter and has lower-case letters, digits, - and _',
  );

/** A record whose message for a bad key is the key's own. */
const named = <T extends z.ZodType>(value: T, key = name) =>
  z.record(key, value, {
    error: (issue) => (issue.code === 'invalid_key' ? issue.issues[0]?.message : undefined),
  });

const some = <T extends z.ZodType>(value: T) =>
  named(value, field).refine((record) => Object.keys(record).length > 0, 'Give at least one');

const sql = z.string().overwrite(embeddable).min(1, 'Give some SQL');
const description = z.string().optional();
const flag = z.boolean().optional();
const names = z.array(name).optional();
const fields = z.array(field).optional();
const text = z.string().min(1);
const texts = z.union([text, z.array(text).min(1)], { error: 'Give a text, or a list of them' }).optional();
const interval = z.string().refine(intervalMillis, INTERVAL_HELP).optional();
const conditions = z.record(z.string(), sql).optional();

const GIVE_A_TYPE =
  'Give a type (boolean, int, long, double, decimal(p,s) of up to 38 digits, date, timestamp, string, binary, list<T>, struct<name: T, ...>, map<string, T>)';
const columnType = z.custom<ColumnType>(
  (type) => typeof type === 'string' && parseType(type) !== undefined,
  GIVE_A_TYPE,
);

/** A column is a type or an object. Unlike a union, this tells what is wrong with the one that was given. */
const typeOr = <T extends z.ZodType>(column: T) =>
  z.preprocess((value) => (typeof value === 'string' ? { type: value } : value), column);

const callable = <T>() => z.custom<T>((value) => typeof value === 'function', 'Give a function').optional();

const parameter = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('integer'), description, default: z.int().optional() }),
  z.strictObject({ type: z.literal('number'), description, default: z.number().optional() }),
  z
    .strictObject({
      type: z.literal('text'),
      description,
      default: z.string().optional(),
      choices: z.array(z.string()).min(1).optional(),
    })
    .refine(
      (it) => it.default === undefined || (it.choices?.includes(it.default) ?? true),
      'The default is not among the choices',
    ),
]);

const sourceColumn = z.strictObject({
  type: columnType,
  from: z
    .union([texts, z.strictObject({ position: z.int().min(1) })], {
      error: 'Give a name, a list of them, or { position: 3 }',
    })
    .optional(),
  format: text.optional(),
  optional: flag,
  verbatim: flag,
  precision: z.enum(['milliseconds', 'microseconds']).optional(),
  text: sql.optional(),
  parse: sql.optional(),
});

const source = z.strictObject({
  files: texts,
  columns: some(typeOr(sourceColumn)),
  derived: named(sql, field).optional(),
  key: fields,
  orderBy: z.array(field).min(1).optional(),
  deleteWhen: sql.optional(),
  snapshot: z
    .union(
      [
        z.boolean(),
        z.strictObject({ by: z.literal('folder').optional(), per: z.array(field).min(1).optional() }),
      ],
      {
        error: "Give true, or { by: 'folder' }, { per: [COLUMN] } or both",
      },
    )
    .optional(),
  dateFrom: z.literal('name').optional(),
  unchanged: text.optional(),
  parent: tableName.optional(),
  whenFileIsRemoved: z.enum(['remove', 'keep']).optional(),
  freshness: interval,
  invalid: conditions,
  records: text.optional(),
  header: flag,
  delimiter: z.string().optional(),
  encoding: z.string().optional(),
  comment: text.optional(),
  quotedEmptyIsText: flag,
  extraCells: z.enum(['reject', 'ignore']).optional(),
  whenColumnIsMissing: z.enum(['warn', 'reject']).optional(),
  rescue: flag,
  verbatim: flag,
  fields,
  aliases: names,
  required: fields,
  requiredAny: z.array(field).min(1).optional(),
  distinctive: fields,
  headerless: fields,
  link: name.optional(),
  scope: sql.optional(),
  lookups: z.array(z.strictObject({ column: name, sql, waiting: text.optional() })).optional(),
  referencedBy: names,
});

const auditColumns = z.strictObject({ created: name.optional(), updated: name.optional() }).optional();

const level = z.enum(['critical', 'warning']).optional();

const everyCheck = z.strictObject({ name: text, level });

const columnCheck = z.preprocess(
  (value) => (typeof value === 'string' ? { [value]: true } : value),
  z.strictObject({
    notNull: flag,
    unique: flag,
    acceptedValues: z
      .array(z.union([z.string(), z.number(), z.boolean()]))
      .min(1)
      .optional(),
    references: z
      .string()
      .regex(/^\w+(\.\w+){1,2}$/, 'Give table.column')
      .optional(),
    level,
  }),
);

const columnChecks = z.preprocess((value) => [value].flat(), z.array(columnCheck)).optional();

const check = z.union([everyCheck.extend({ failsWhen: sql }), everyCheck.extend({ sql })], {
  error: 'A check has a name, either failsWhen or sql, and perhaps a level (critical or warning)',
});

const partition = z
  .string()
  .refine(
    (entry) => isColumnName(transformOf(entry).column),
    "Give a column's name, or year(c), month(c), day(c), hour(c), bucket(16, c) or truncate(2, c)",
  );

const table = z.strictObject({
  layer: z.enum(['silver', 'gold']).optional(),
  publish: flag,
  description,
  sql: sql.optional(),
  columns: named(
    typeOr(z.strictObject({ type: columnType.optional(), description, checks: columnChecks })),
    columnName,
  ).optional(),
  key: z.array(columnName).optional(),
  partitionBy: z.array(partition).optional(),
  checks: z.array(check).optional(),
  mayShrink: flag,
  auditColumns,
  writeMode: z.enum(['merge-on-read', 'copy-on-write']).optional(),
  refreshEvery: interval,
  targetFileMegabytes: z.number().positive().optional(),
});

const chart = z
  .strictObject({
    type: z.enum(['bar', 'line']),
    x: text,
    y: text,
    series: text.optional(),
    axis: text.optional(),
  })
  .refine(({ type, series }) => type === 'line' || series === undefined, 'Only a line chart has a series')
  .optional();

const analysis = z.strictObject({ description, parameters: named(parameter).optional(), sql, chart });

const panel = z.strictObject({
  title: text,
  note: z.string(),
  sql,
  chart,
});

export const secret = z.union(
  [z.strictObject({ env: text }), z.strictObject({ secretsManager: text, field: text.optional() })],
  { error: 'A secret stays out of the config. Give {"env": "NAME"} or {"secretsManager": "NAME"}' },
);

const inDatabase = z.string().regex(/^[^.]+(\.[^.]+)+$/, 'Give database.table');

const input = z
  .strictObject({
    glue: inDatabase.optional(),
    rest: z
      .strictObject({
        url: z.url({ protocol: /^https?$/ }),
        warehouse: text.optional(),
        table: inDatabase,
        token: secret.optional(),
        credential: secret.optional(),
        scope: text.optional(),
        sigv4: z.enum(['glue', 's3tables']).optional(),
      })
      .optional(),
    iceberg: text.optional(),
    columns: named(columnType, columnName).optional(),
    locations: z
      .array(z.string().regex(/^s3:\/\/[^*?$]+$/, 'Give s3://BUCKET/PREFIX, without *, ? or $'))
      .optional(),
  })
  .refine(
    ({ glue, rest, iceberg }) => [glue, rest, iceberg].filter(Boolean).length === 1,
    'Give one of glue, rest and iceberg',
  );

const database = z.strictObject({ name: name.optional(), auditColumns }).optional();

export const definitionSchema: z.ZodType<DatasetDefinition> = z.strictObject({
  name,
  description,
  sqlFolder: text.optional(),
  sources: named(source, tableName).default({}),
  tables: named(table, tableName).optional(),
  inputs: named(input, tableName).optional(),
  analyses: named(analysis, analysisName).optional(),
  settings: named(parameter).optional(),
  batchColumn: name.optional(),
  panels: z.array(panel).optional(),
  credit: text.optional(),
  databases: z.strictObject({ silver: database, gold: database }).optional(),
  ignored: z.array(text).optional(),
  otherLayouts: z
    .array(
      z.strictObject({ columns: z.array(z.string()).min(1), without: names, advice: z.string().optional() }),
    )
    .optional(),
  readsProse: flag,
  unpack: callable<DatasetDefinition['unpack']>(),
  calendar: z.strictObject({ source: name, scope: sql.optional(), waiting: text }).optional(),
  independentBatches: flag,
  // Checked with the config's, once the gold tables are known.
  sinks: z.array(z.custom<Sink>()).optional(),
  sample: callable<DatasetDefinition['sample']>(),
});
