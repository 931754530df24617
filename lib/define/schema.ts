import { z } from 'zod';
import type { DatasetDefinition } from '../index.ts';

/** Safe unquoted in a path, in Glue, and in a CloudWatch dimension. */
const name = z
  .string()
  .regex(
    /^(?=.{1,64}$)[a-z][a-z0-9]*(_[a-z0-9]+)*$/,
    'A name starts with a letter and has up to 64 lower-case letters, digits and single underscores',
  );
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
  named(value).refine((record) => Object.keys(record).length > 0, 'Give at least one');

const sql = z.string().trim().min(1);
const description = z.string().optional();
const columnType = z.enum(['boolean', 'int', 'long', 'double', 'date', 'timestamp', 'string']);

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

const source = z.strictObject({
  columns: some(columnType),
  derived: named(sql).optional(),
  key: z.array(name).optional(),
  invalid: z.record(z.string(), sql).optional(),
});

const table = z.strictObject({
  layer: z.enum(['silver', 'gold']).optional(),
  description,
  columns: some(
    z.union([columnType, z.strictObject({ type: columnType, description: z.string() })], {
      error: `Give a type (${columnType.options.join(', ')}), or an object with a type and a description`,
    }),
  ),
  key: z.array(name).min(1),
  partitionBy: z.array(name).optional(),
  sql,
  checks: z
    .array(
      z.strictObject({
        name: z.string().min(1),
        failsWhen: sql,
        level: z.enum(['critical', 'warning']).optional(),
      }),
    )
    .optional(),
});

const analysis = z.strictObject({ description, parameters: named(parameter).optional(), sql });

export const definitionSchema: z.ZodType<DatasetDefinition> = z.strictObject({
  name,
  description,
  sources: some(source),
  tables: some(table),
  analyses: named(analysis, analysisName).optional(),
  settings: named(parameter).optional(),
  batchColumn: name.optional(),
});
