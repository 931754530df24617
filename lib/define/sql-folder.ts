import { readFileSync, statSync } from 'node:fs';
import { compareText } from '../collections.ts';
import { UsageError } from '../errors.ts';
import { walk } from '../storage/walk.ts';
import type { LoadedDefinition } from './compile.ts';
import type { DatasetDefinition, Layer, TableDefinition } from './definition.ts';
import { declaredColumns } from './inferred-columns.ts';
import { holdsMacros, type Macro, macrosIn } from './macros.ts';
import { isTableName, TABLE_NAME_RULE } from './names.ts';
import { seedSql } from './seeds.ts';
import { embeddable } from './statement.ts';

export interface SqlFile {
  /** The name of its table or step. */
  readonly name: string;
  readonly path: string;
  /** A step has none. */
  readonly layer?: Layer;
  readonly text: string;
  /** For a seed, which has no text. */
  readonly csv?: Buffer;
}

/** The `.sql` files at any depth of a folder, and its seeds, but for hidden ones, which editors leave. */
export function readSqlFolder(folder: string): SqlFile[] {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) {
    throw new UsageError(
      `There is no folder ${folder}. Check \`sqlFolder\`, which is relative to the module.`,
    );
  }
  return walk(folder)
    .filter(({ route }) => /\.sql$|(^|\/)seeds\/.*\.csv$/i.test(route) && !route.includes('/.'))
    .sort((a, b) => compareText(a.route, b.route))
    .map(({ path, route }) => {
      const folders = route.toLowerCase().split('/');
      const name = folders.pop()?.slice(0, -'.sql'.length) ?? '';
      const isSeed = !/\.sql$/i.test(route);
      const text = isSeed
        ? ''
        : readFileSync(path, 'utf8')
            .replace(/^\ufeff/, '')
            .replaceAll('\r\n', '\n');
      if (!isTableName(name) && !holdsMacros(text))
        throw new UsageError(`${path} cannot name a table. ${TABLE_NAME_RULE}. Rename the file.`);
      const layer = folders.findLast((each) => each === 'silver' || each === 'gold');
      return { name, path, layer, text, ...(isSeed && { csv: readFileSync(path) }) };
    });
}

/** The definition with a table or a step for each file. What `tables` says of one comes first. */
export function withSqlFiles(definition: DatasetDefinition, files: readonly SqlFile[]): LoadedDefinition {
  const tables = new Map(Object.entries(definition.tables ?? {}));
  const macros: Macro[] = [];
  for (const { name, path, layer, text, csv } of files) {
    if (holdsMacros(text)) {
      macros.push(...macrosIn(path, text));
      continue;
    }
    const declared: TableDefinition = tables.get(name) ?? {};
    if (declared.sql !== undefined) {
      const other = files.find((file) => file.name === name && file.path !== path)?.path ?? 'the module';
      throw new UsageError(`The table ${name} has SQL in both ${other} and ${path}. Remove or rename one.`);
    }
    const sql = csv ? seedSql(path, csv, declaredColumns(declared)) : embeddable(text);
    if (sql === '') throw new UsageError(`${path} has no SQL. Write a SELECT in it, or remove it.`);
    const publish = declared.publish ?? (declared.layer ?? layer) !== undefined;
    tables.set(name, {
      ...declared,
      ...(csv && !publish && { columns: withoutTypes(declared) }),
      layer: declared.layer ?? layer,
      publish,
      description: declared.description ?? headingOf(text),
      sql,
    });
  }
  return {
    ...definition,
    sqlFolder: undefined,
    tables: Object.fromEntries(tables),
    ...(macros.length > 0 && { macros }),
  };
}

/** A seed's SQL already has its types. */
const withoutTypes = (seed: TableDefinition): TableDefinition['columns'] =>
  Object.fromEntries(Array.from(declaredColumns(seed), ([name, { checks }]) => [name, { checks }]));

/** The first paragraph of the comment with which a file opens. */
const headingOf = (text: string): string | undefined =>
  /^\s*(--[ \t]*\S.*\n)+/
    .exec(text)?.[0]
    .replace(/^\s*--+/gm, '')
    .replace(/\s+/g, ' ')
    .trim() || undefined;
