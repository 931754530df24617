import { extname } from 'node:path';
import { z } from 'zod';
import { secret } from '../define/schema.ts';
import type { Sink } from '../define/sink.ts';
import { FILE_FORMATS } from './file.ts';

const name = z.string().min(1);

const fileName = z
  .string()
  .refine(
    (text) => /^\w[\w.-]{0,127}$/.test(text) && Object.hasOwn(FILE_FORMATS, extname(text)),
    `Give a plain file name that ends in one of ${Object.keys(FILE_FORMATS).join(', ')}`,
  );

const broker = z
  .string()
  .refine(
    (text) => Number(/^[\w.-]+:([1-9]\d*)$/.exec(text)?.[1]) < 2 ** 16,
    'Give host:port, such as localhost:9092',
  );

const kafka = {
  type: z.literal('kafka'),
  topic: z.string().regex(/^(?!\.\.?$)[\w.-]{1,249}$/, "A topic's name has letters, digits, dots, - and _"),
  brokers: z.array(broker).min(1),
  tls: z
    .union([z.boolean(), z.strictObject({ ca: secret, cert: secret, key: secret }).partial()], {
      error: 'Give true, false, or secrets for "ca", "cert" and "key"',
    })
    .optional(),
  sasl: z
    .strictObject({
      mechanism: z.enum(['PLAIN', 'SCRAM-SHA-256', 'SCRAM-SHA-512']),
      username: z.union([name, secret]),
      password: secret,
    })
    .optional(),
};

/** The sinks that the config may add to a dataset with these gold tables. An only table need not be named. */
export function sinkSettings(goldTables: readonly string[]): z.ZodType<Sink[]> {
  const choice = z.enum(goldTables, {
    error: `Name a gold table: ${goldTables.join(', ') || 'there is none'}`,
  });
  const [only, ...more] = goldTables;
  const table = only && more.length === 0 ? choice.default(only) : choice;
  return z.array(
    z.discriminatedUnion('type', [
      z.strictObject({ type: z.literal('file'), table, name: fileName }),
      z.strictObject({ ...kafka, table }),
    ]),
  );
}
