import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { messageOf, UsageError } from '../../errors.ts';

// The parts of dbt's manifest.json and catalog.json that a conversion reads.

const text = z
  .string()
  .nullish()
  .transform((value) => value ?? '');
const list = <T extends z.ZodType>(item: T) =>
  z
    .array(item)
    .nullish()
    .transform((value) => value ?? []);

const node = z.object({
  unique_id: z.string(),
  resource_type: z.string(),
  name: z.string(),
  source_name: text,
  identifier: text,
  version: z.union([z.string(), z.number()]).nullish(),
  package_name: text,
  original_file_path: text,
  root_path: text,
  relation_name: text,
  description: text,
  language: text,
  raw_code: text,
  compiled_code: text,
  column_name: text,
  attached_node: text,
  columns: z.record(z.string(), z.object({ description: text })).default({}),
  depends_on: z.object({ nodes: list(z.string()), macros: list(z.string()) }).prefault({}),
  test_metadata: z
    .object({ name: text, namespace: text, kwargs: z.record(z.string(), z.unknown()) })
    .nullish(),
  config: z
    .object({
      materialized: text,
      severity: text,
      where: text,
      fail_calc: text,
      error_if: text,
      delimiter: text,
      'pre-hook': list(z.unknown()),
      'post-hook': list(z.unknown()),
    })
    .prefault({}),
});

const manifest = z.object({
  metadata: z.object({ generated_at: text, project_name: text, adapter_type: text }),
  nodes: z.record(z.string(), node),
  sources: z.record(z.string(), node),
  macros: z
    .record(
      z.string(),
      z.object({ macro_sql: text, depends_on: z.object({ macros: list(z.string()) }).prefault({}) }),
    )
    .default({}),
});

const relations = z.record(
  z.string(),
  z.object({
    columns: z.record(z.string(), z.object({ name: z.string(), type: z.string(), index: z.number() })),
  }),
);
const catalog = z.object({ nodes: relations, sources: relations });

export type DbtNode = z.infer<typeof node>;

export interface DbtProject extends z.infer<typeof manifest> {
  readonly folder: string;
  /** In their order, as the warehouse has them. None if it has no such table. */
  columnsOf(node: DbtNode): { readonly name: string; readonly type: string }[];
}

const REMEDY = 'Run `dbt build` and then `dbt docs generate` in the project.';

function read<T>(folder: string, file: string, schema: z.ZodType<T>): T {
  const path = join(folder, 'target', file);
  if (!existsSync(path)) throw new UsageError(`There is no ${path}. ${REMEDY}`);
  try {
    return schema.parse(JSON.parse(readFileSync(path, 'utf8')));
  } catch (error) {
    const cause =
      error instanceof z.ZodError ? `it has no sound ${error.issues[0]?.path.join('.')}` : messageOf(error);
    throw new UsageError(`${path} is not as dbt 1.3 or later writes it (${cause}). ${REMEDY}`);
  }
}

export function readDbtProject(folder: string): DbtProject {
  const project = read(folder, 'manifest.json', manifest);
  const { nodes, sources } = read(folder, 'catalog.json', catalog);
  const models = Object.values(project.nodes).filter(({ resource_type }) => resource_type === 'model');
  if (!models.some(({ compiled_code }) => compiled_code))
    throw new UsageError(`The manifest in ${folder} has no compiled model. ${REMEDY}`);
  return {
    ...project,
    folder,
    columnsOf: ({ unique_id: id }) =>
      Object.values((nodes[id] ?? sources[id])?.columns ?? {}).sort((a, b) => a.index - b.index),
  };
}
