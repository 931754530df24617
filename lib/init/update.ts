import { onDisk } from '../bronze/bytes.ts';
import { decoder } from '../bronze/decode.ts';
import { namesOf } from '../bronze/file-kind.ts';
import { isTakenBy } from '../bronze/globs.ts';
import { similarity } from '../bronze/lacking.ts';
import { columnKey, nameOfPosition } from '../bronze/names.ts';
import { isIgnored } from '../bronze/recognise.ts';
import { columnsOf } from '../define/compile-source.ts';
import type { Dataset } from '../define/dataset.ts';
import type { DatasetDefinition, SourceColumnDefinition, SourceDefinition } from '../define/definition.ts';
import type { Source } from '../define/source.ts';
import { withSession } from '../engines/duckdb/session.ts';
import { type ColumnType, parseType, structOf, treeOf, typeText } from '../iceberg/column-type.ts';
import type { FieldType } from '../iceberg/schema.ts';
import type { InputFile } from '../storage/input-file.ts';
import type { Found } from './grouping.ts';
import { filesOf } from './infer-dataset.ts';
import { readColumns } from './infer-source.ts';
import { dataAmong, sampleOf } from './inputs.ts';
import type { Column } from './key-names.ts';
import type { Candidate } from './naming.ts';
import { survey } from './survey.ts';
import { readsAll } from './trial.ts';

/** A line of a source's `columns` to add, or to put in the place of the one of its name. */
export interface Proposal {
  readonly source: string;
  readonly name: string;
  readonly column: SourceColumnDefinition;
  readonly reason: string;
}

type Seen = Candidate & Column;

/** What a definition lacks to read some files whole, and the files that no source takes. */
export async function proposalsFor(
  dataset: Dataset,
  definition: DatasetDefinition,
  inputs: readonly InputFile[],
): Promise<{ proposals: Proposal[]; untaken: string[] }> {
  const files = sampleOf(dataAmong(inputs).filter(({ path }) => !isIgnored(path, dataset)));
  const takers = await takersOf(dataset, files);
  const proposals: Proposal[] = [];
  for (const source of dataset.sources) {
    const own = files.filter(({ path }) => takers.get(path)?.has(source));
    const { records, header, delimiter, encoding } = source;
    const { found } = await survey(own, { records, header, delimiter, encoding });
    const tables = found
      .filter(({ path, file }) => path === file || takers.get(path)?.has(source))
      .map((table) => inOrderOf(source, table));
    if (tables.length > 0)
      proposals.push(
        ...(await compare(
          source,
          definition.sources[source.name] as SourceDefinition,
          tables,
          filesOf(tables, own),
        )),
      );
  }
  return { proposals, untaken: files.flatMap(({ path }) => (takers.get(path)?.size === 0 ? path : [])) };
}

/** By the path of each file and member. A file that its source would reject is still that source's. */
function takersOf(dataset: Dataset, files: readonly InputFile[]): Promise<Map<string, Set<Source>>> {
  return withSession(async (session) => {
    const decode = decoder(session, dataset);
    const takers = new Map<string, Set<Source>>();
    for (const { path, localPath } of files) {
      const own = new Set(dataset.sources.filter((source) => isTakenBy(source, path)));
      const { passedOver, warnings = [] } = await decode(onDisk(await localPath()), path, (table) => {
        own.add(table.source);
        takers.set(table.path, new Set([...(takers.get(table.path) ?? []), table.source]));
      });
      if (own.size > 0 || !passedOver || warnings.length > 0) takers.set(path, own);
    }
    return takers;
  });
}

/** Without a header, a file's cells go by the names that the source declares for them. */
function inOrderOf(source: Source, table: Found): Found {
  if (source.header !== false || table.producer?.columns) return table;
  const names = source.headerless ?? source.fields;
  return {
    ...table,
    columns: table.columns.map((column, at) => ({
      path: names
        .slice(at, at + 1)
        .concat(column.path)
        .slice(0, 1),
    })),
  };
}

const spellingsOf = ({ name, from = name }: Candidate): string[] =>
  typeof from === 'object' && 'position' in from ? [nameOfPosition(from.position)] : [from].flat();

function compare(
  source: Source,
  declared: SourceDefinition,
  tables: readonly Found[],
  files: readonly InputFile[],
): Promise<Proposal[]> {
  return withSession(async (session) => {
    const { columns: seen } = await readColumns(session, {
      name: source.name,
      globs: ['**'],
      tables,
      files,
      isSampled: false,
    });
    const keysOf = (field: string): string[] => namesOf(source, field).map(columnKey);
    const isOf = (field: string, column: Seen): boolean =>
      spellingsOf(column).some((name) => keysOf(field).includes(columnKey(name)));
    const within = (field: string, column: Seen): string[] | undefined => {
      const keys = spellingsOf(column)[0]?.split('.') ?? [];
      const depth = keys.findIndex((_, at) =>
        keysOf(field).includes(columnKey(keys.slice(0, at + 1).join())),
      );
      return depth < 0 ? undefined : keys.slice(depth + 1);
    };
    const fresh = seen.filter(
      (column) => !source.fields.some((field) => isOf(field, column) || within(field, column)),
    );
    const proposals: Proposal[] = [];
    const propose = (name: string, column: SourceColumnDefinition, reason: string): number =>
      proposals.push({ source: source.name, name, column, reason });

    for (const [name, column] of columnsOf({ ...declared, rescue: false })) {
      if (column.text || column.parse) continue;
      const own = seen.find((each) => isOf(name, each));
      const inner = seen.flatMap((each) =>
        within(name, each) ? nestedIn(within(name, each) ?? [], treeOf(each.type)) : [],
      );
      const wider = typeText(inner.reduce(widened, treeOf(column.type))) as ColumnType;
      if (wider !== typeText(treeOf(column.type)) && parseType(wider))
        propose(name, { ...column, type: wider }, 'it has new fields');
      else if (
        own &&
        own.type !== column.type &&
        own.tallies.length > 0 &&
        !(await readsAll(session, { ...column, name: own.name }))
      )
        propose(
          name,
          { ...column, type: own.type, format: own.format },
          `not every value fits ${column.type}`,
        );

      const successor =
        (own ? own.optional : inner.length === 0) && renamed(name, fresh, tables, keysOf(name));
      if (!successor) continue;
      fresh.splice(fresh.indexOf(successor), 1);
      const from = [...namesOf(source, name), ...spellingsOf(successor)];
      propose(
        name,
        { ...(proposals.at(-1)?.name === name ? proposals.pop()?.column : column), type: column.type, from },
        'it seems to have been renamed',
      );
    }
    for (const { name, type, format, from } of fresh)
      propose(name, { type, format, from, optional: true }, 'new');
    return proposals;
  });
}

/** The new column that never stands beside the old one, and is most like it. A lone one needs no likeness. */
function renamed(
  name: string,
  fresh: readonly Seen[],
  tables: readonly Found[],
  keys: readonly string[],
): Seen | undefined {
  const having = (wanted: readonly string[]): Found[] =>
    tables.filter(({ columns }) => columns.some(({ path }) => wanted.includes(columnKey(path.join()))));
  const before = having(keys);
  const apart = fresh.filter(
    (column) => !having(spellingsOf(column).map(columnKey)).some((table) => before.includes(table)),
  );
  const [best] = apart.sort((a, b) => similarity(name, b.name) - similarity(name, a.name));
  return best && (apart.length === 1 || similarity(name, best.name) > LIKE_ENOUGH) ? best : undefined;
}

const LIKE_ENOUGH = 0.3;

const nestedIn = (keys: readonly string[], type: FieldType): FieldType =>
  keys.reduceRight((inner, key) => structOf([[key, inner]]), type);

/** A declared type with the fields that another has beyond it. */
function widened(declared: FieldType, seen: FieldType): FieldType {
  if (typeof declared === 'string' || typeof seen === 'string') return declared;
  if (declared.type === 'list' && seen.type === 'list')
    return { ...declared, element: widened(declared.element, seen.element) };
  if (declared.type !== 'struct' || seen.type !== 'struct') return declared;
  const fields = new Map(declared.fields.map((field) => [columnKey(field.name), field]));
  for (const field of seen.fields) {
    const known = fields.get(columnKey(field.name));
    fields.set(columnKey(field.name), known ? { ...known, type: widened(known.type, field.type) } : field);
  }
  return { ...declared, fields: [...fields.values()] };
}
