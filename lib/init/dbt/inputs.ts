import { existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { ColumnType, SourceDefinition } from '../../define/definition.ts';
import { columnTypeOf } from '../../define/inferred-columns.ts';
import { isSourceColumnName } from '../../define/names.ts';
import { rowsIn } from '../../define/seeds.ts';
import { PitwallError } from '../../errors.ts';
import { identifier } from '../../sql.ts';
import { nameFrom } from '../naming.ts';
import type { DbtNode, DbtProject } from './artifacts.ts';

// dbt's sources and seeds as ours.

/** A column as we name and hold it, and as dbt's SQL knows it. */
interface Mapped {
  readonly name: string;
  readonly type: ColumnType;
  readonly theirs: { readonly name: string; readonly type: string };
}

/** The names that other warehouses have for DuckDB's types. */
const ALIASES: readonly (readonly [RegExp, string])[] = [
  [/^(INT|INT4)$/, 'INTEGER'],
  [/^(INT8|INT64|NUMBER)$/, 'BIGINT'],
  [/^(NUMERIC|NUMBER)(?=\()/, 'DECIMAL'],
  [/^(REAL|NUMERIC|FLOAT\d*|DOUBLE PRECISION)$/, 'DOUBLE'],
  [/^BOOL$/, 'BOOLEAN'],
  [/^(DATETIME|TIMESTAMP.*)$/, 'TIMESTAMP'],
];

function heldAs(type: string): ColumnType {
  const known = ALIASES.reduce((text, [theirs, ours]) => text.replace(theirs, ours), type.toUpperCase());
  return columnTypeOf(type) ?? columnTypeOf(known) ?? 'string';
}

function mapped(columns: readonly Mapped['theirs'][]): Mapped[] {
  const taken = new Set<string>();
  return columns.map((theirs, at) => {
    const usable = (name: string): boolean =>
      isSourceColumnName(name) && !taken.has(name.replaceAll('_', ''));
    const name = [theirs.name.toLowerCase(), nameFrom(theirs.name)].find(usable) ?? `column_${at + 1}`;
    taken.add(name.replaceAll('_', ''));
    return { name, type: heldAs(theirs.type), theirs };
  });
}

const NEEDS_CAST = /^(TIME|INTERVAL|JSON|UUID|FLOAT|TIMESTAMP WITH TIME ZONE)$/;

/** A step that gives a table the names and types that dbt's SQL expects, if ours differ. */
function adapterOf(table: string, columns: readonly Mapped[]): string | undefined {
  if (
    columns.every(({ name, theirs }) => name === theirs.name.toLowerCase() && !NEEDS_CAST.test(theirs.type))
  )
    return undefined;
  const values = columns.map(({ name, theirs }) => {
    const value = NEEDS_CAST.test(theirs.type)
      ? `CAST(${identifier(name)} AS ${theirs.type})`
      : identifier(name);
    return `  ${value} AS ${identifier(theirs.name)}`;
  });
  return `SELECT\n${values.join(',\n')}\nFROM ${table}\n`;
}

export interface DbtSource {
  readonly definition: SourceDefinition;
  readonly adapter?: string;
}

/** `inferred` has the columns of an external file, which dbt's catalog lacks. */
export function sourceOf(
  project: DbtProject,
  node: DbtNode,
  name: string,
  inferred: readonly Mapped['theirs'][],
): DbtSource {
  const columns = mapped(inferred.length > 0 ? inferred : project.columnsOf(node));
  if (columns.length === 0) throw new PitwallError("dbt's catalog has no columns for it.");
  const [, external] = /'([^']+)'/.exec(node.relation_name) ?? [];
  const table = (node.identifier || node.name).replace(/[^\w-]/g, '?');
  const files =
    external && /[a-z]/i.test(basename(external).split('.', 1).join())
      ? `**/${basename(external)}`
      : [`**/${table}.*`, `**/${table}/**`];
  const declared = columns.map(({ name: own, type, theirs }) => [
    own,
    { type, from: own === theirs.name.toLowerCase() ? undefined : theirs.name },
  ]);
  return {
    definition: { files, verbatim: true, columns: Object.fromEntries(declared) },
    adapter: adapterOf(`staged_${name}`, columns),
  };
}

export interface DbtSeed {
  readonly csv: string;
  readonly columns: Readonly<Record<string, ColumnType>>;
  /** Makes the step for the seed, given the name of its file. */
  adapter(file: string): string | undefined;
}

const quoted = (cell: string): string =>
  /[",;\t\r\n]|^ | $/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;

export function seedOf(project: DbtProject, node: DbtNode): DbtSeed {
  const { folder } = project;
  const roots = [join(folder, 'dbt_packages', node.package_name), folder, node.root_path];
  const path = roots.map((root) => join(root, node.original_file_path)).find((each) => existsSync(each));
  if (!path) throw new PitwallError(`Its file ${node.original_file_path} is not there.`);
  const [header = [], ...rows] = rowsIn(
    readFileSync(path),
    (problem) => {
      throw new PitwallError(`It ${problem}`);
    },
    { delimiter: node.config.delimiter || ',' },
  );
  const known = project.columnsOf(node);
  const columns = mapped(header.map((name, at) => known[at] ?? { name, type: 'VARCHAR' }));
  const asLoaded = (cell: string, at: number): string =>
    /^(null|NULL|Null)$/.test(cell) ? '' : columns[at]?.type === 'string' ? cell : cell.trim();
  const csv = [columns.map(({ name }) => name), ...rows.map((cells) => cells.map(asLoaded))]
    .map((cells) => `${cells.map(quoted).join()}\n`)
    .join('');
  return {
    csv,
    columns: known.length > 0 ? Object.fromEntries(columns.map(({ name, type }) => [name, type])) : {},
    adapter: (file) => adapterOf(file, columns),
  };
}
