import { resolve } from 'node:path';
import type {
  CheckDefinition,
  ColumnChecks,
  ColumnType,
  Layer,
  SourceDefinition,
} from '../../define/definition.ts';
import { isWorkingTable } from '../../define/faults.ts';
import { isColumnName, isTableName } from '../../define/names.ts';
import { typesOf } from '../../engines/duckdb/describe.ts';
import { withSession } from '../../engines/duckdb/session.ts';
import { PitwallError } from '../../errors.ts';
import { literal } from '../../sql.ts';
import type { DbtNode, DbtProject } from './artifacts.ts';
import { frozenIn, unhidden, withoutIncrementalFilter, withPlainNames } from './compiled-sql.ts';
import { seedOf, sourceOf } from './inputs.ts';
import { asColumnCheck, failsForAnyRow, levelOf } from './tests.ts';

interface Column {
  type?: ColumnType;
  description?: string;
  checks?: (ColumnChecks & { readonly reads?: string })[];
}

/** A model, a step or a seed, while the conversion may still change it. */
export interface Table {
  /** A step has none. */
  layer?: Layer;
  refreshEvery?: string;
  readonly sql?: string;
  readonly csv?: string;
  readonly reads: ReadonlySet<string>;
  readonly description?: string;
  readonly columns: Map<string, Column>;
  checks: (CheckDefinition & { readonly reads: ReadonlySet<string> })[];
}

export interface Conversion {
  readonly sources: Map<string, SourceDefinition>;
  readonly tables: Map<string, Table>;
  /** What could not be carried over, each under dbt's name. */
  readonly notes: [subject: string, text: string][];
}

const step = (sql: string, reads: string): Table => ({
  sql,
  reads: new Set([reads]),
  columns: new Map(),
  checks: [],
});

const isStored = ({ config }: DbtNode): boolean => !['view', 'ephemeral'].includes(config.materialized);

export async function convert(project: DbtProject): Promise<Conversion> {
  const conversion: Conversion = { sources: new Map(), tables: new Map(), notes: [] };
  const { tables, notes } = conversion;
  const nodes = Object.values(project.nodes);
  const ofType = (...types: string[]): DbtNode[] =>
    nodes.filter((node) => types.includes(node.resource_type));
  const taken = new Set<string>();
  function freeName(...wanted: string[]): string {
    const usable = wanted
      .map((each) => each.toLowerCase().replace(/\W/g, '_').slice(0, 90))
      .map((each) => (isTableName(each) && !isWorkingTable(each) ? each : `dbt_${each}`));
    const name = usable.find((each) => !taken.has(each)) ?? `${usable.at(-1)}_${taken.size}`;
    taken.add(name);
    return name;
  }
  const ids = new Map(
    ofType('model', 'seed', 'snapshot').map((node) => [
      node.unique_id,
      freeName(node.name, `${node.name}_${node.version ? `v${node.version}` : node.package_name}`),
    ]),
  );
  const attempt = async ({ name }: DbtNode, work: () => unknown): Promise<unknown> => {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof PitwallError)) throw error;
      return notes.push([name, `Left out. ${error.message}`]);
    }
  };

  for (const node of ofType('seed')) {
    await attempt(node, () => {
      const [name, { csv, columns, adapter }] = [String(ids.get(node.unique_id)), seedOf(project, node)];
      const file = adapter('') ? freeName(`seed_${name}`) : name;
      const typed = new Map(Object.entries(columns).map(([column, type]) => [column, { type }]));
      tables.set(file, { csv, reads: new Set(), columns: typed, checks: [] });
      if (file !== name) tables.set(name, step(String(adapter(file)), file));
    });
  }
  const relations = new Map(
    nodes.flatMap(({ unique_id: id, relation_name }) =>
      relation_name && ids.has(id) ? [[relation_name, String(ids.get(id))]] : [],
    ),
  );
  const used = new Set(ofType('model').flatMap((node) => node.depends_on.nodes));
  for (const node of Object.values(project.sources).filter(({ unique_id: id }) => used.has(id))) {
    // A project may point its sources at its own seeds.
    const seed = [...relations].find(([relation]) => bare(relation) === bare(node.relation_name))?.[1];
    const isTaken = (name: string): boolean => conversion.sources.has(name);
    const name =
      [node.name, `${node.source_name}_${node.name}`]
        .map((each) =>
          each
            .toLowerCase()
            .replace(/\W/g, '_')
            .replace(/^(?![a-z])/, 'dbt_'),
        )
        .find((each) => !isTaken(each)) ?? '';
    ids.set(node.unique_id, seed ?? `staged_${name}`);
    if (!seed) {
      await attempt(node, async () => {
        const { definition, adapter } = sourceOf(project, node, name, await externalColumns(project, node));
        conversion.sources.set(name, definition);
        if (adapter) ids.set(node.unique_id, freeName(`source_${name}`));
        if (adapter) tables.set(String(ids.get(node.unique_id)), step(adapter, `staged_${name}`));
      });
    }
    relations.set(node.relation_name, String(ids.get(node.unique_id)));
  }

  function plain(sql: string): ReturnType<typeof withPlainNames> {
    const rewritten = withPlainNames(sql, relations);
    for (const name of relations.values())
      if (rewritten.reads.has(unhidden(name)))
        tables.set(
          unhidden(name),
          step(`-- For models in which a CTE has the name of this table.\nSELECT * FROM "${name}"\n`, name),
        );
    return rewritten;
  }

  for (const node of ofType('model').filter(({ config }) => config.materialized !== 'ephemeral')) {
    await attempt(node, () => {
      const name = String(ids.get(node.unique_id));
      if (node.language === 'python') throw new PitwallError('It is a Python model. Write it in SQL.');
      const { sql, reads } = plain(withoutIncrementalFilter(node));
      if (reads.has(name) || reads.has(unhidden(name)))
        throw new PitwallError(
          'Its incremental filter reads the model itself. Run `dbt compile --full-refresh`, and convert again.',
        );
      const hasHooks = node.config['pre-hook'].length + node.config['post-hook'].length > 0;
      const isIncremental =
        node.config.materialized === 'incremental' &&
        'It has no incremental filter now: it is kept equal to a full refresh, and keeps no row that its inputs lose.';
      for (const text of [isIncremental, hasHooks && 'Its hooks are not run.', frozenIn(project, node)])
        if (text) notes.push([node.name, text]);
      const isStaging =
        /^(stg|base|int)_/.test(name) ||
        /(^|\/)(staging|intermediate|silver)\//.test(node.original_file_path);
      const described = Object.entries(node.columns).flatMap(
        ([column, { description }]): [string, Column][] =>
          description &&
          isStored(node) &&
          project.columnsOf(node).some((each) => each.name.toLowerCase() === column.toLowerCase()) &&
          isColumnName(column.toLowerCase())
            ? [[column.toLowerCase(), { description }]]
            : [],
      );
      // A view that nothing reads is what people query, so it is published.
      const layer = isStored(node) || !used.has(node.unique_id) ? (isStaging ? 'silver' : 'gold') : undefined;
      tables.set(name, {
        layer,
        sql,
        reads,
        description: node.description || undefined,
        columns: new Map(described),
        checks: [],
      });
    });
  }

  for (const test of ofType('test')) {
    const subject = test.attached_node || test.depends_on.nodes.at(-1) || '';
    const other = ids.get(test.depends_on.nodes.find((id) => id !== subject) ?? subject);
    const own = tables.get(ids.get(subject) ?? '');
    const [column, check] = (own && asColumnCheck(test, other)) ?? [];
    const host =
      own ??
      [...tables.values()].find(({ reads }) => reads.has(ids.get(subject) ?? '')) ??
      [...tables.values()].findLast(({ layer }) => layer);
    if (!failsForAnyRow(test) || !(check || test.compiled_code) || !host) {
      notes.push([
        test.name,
        'This test is left out: a check fails for any row that it finds, and needs compiled SQL.',
      ]);
    } else if (column && check) {
      const known = host.columns.get(column) ?? {};
      host.columns.set(column, {
        ...known,
        checks: [...(known.checks ?? []), { ...check, reads: check.references && other }],
      });
    } else {
      host.checks.push({ name: test.name, level: levelOf(test), ...plain(test.compiled_code) });
    }
  }
  for (const { name } of ofType('snapshot'))
    notes.push([
      name,
      'A snapshot is not converted. A source with a `key`, and `orderBy` or `snapshot`, has history_NAME.',
    ]);
  for (const { name } of ofType('operation')) notes.push([name, 'This hook is not run.']);
  return conversion;
}

const bare = (relation: string): string => relation.replace(/["`]/g, '').toLowerCase();

/** The columns of a local file that dbt-duckdb reads as a source. */
async function externalColumns(
  { folder }: DbtProject,
  { relation_name: relation }: DbtNode,
): Promise<{ name: string; type: string }[]> {
  if (!relation.includes("'") || /:\/\/|;/.test(relation)) return [];
  return withSession(async (session) => {
    const located = relation.replace(/'([^']+)'/, (_, path) => literal(resolve(folder, path)));
    const types = await typesOf(session, `FROM ${located}`).catch(() => []);
    return Array.from(types, ([name, type]) => ({ name, type }));
  });
}
