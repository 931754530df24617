import { readingOf } from '../../bronze/file-kind.ts';
import type { Dataset } from '../../define/dataset.ts';
import type { Graph } from '../../define/graph.ts';
import { checksOf, inputsIn, isBatched, isModel, rollupsOf, sqlOf, upstreamOf } from '../../define/graph.ts';
import type { Check, Relation, TableDeclaration } from '../../define/model.ts';
import type { Source } from '../../define/source.ts';
import { digest } from '../../digest.ts';
import { readsManifests } from '../../sources/awaited-files.ts';
import { partSql } from '../../sources/staging/staged-part.ts';
import { inlinedInto } from '../../update/algebra/analysis.ts';

/** Raise this when lib/bronze reads a file differently: every file is then staged again. */
const DECODING = 5;

/** Raise this when the same SQL gives other rows, or rollups are stored differently: every table is then computed again. */
const COMPUTING = 1;

export function stagingVersion(dataset: Dataset): string {
  const { batchColumn, unpackVersion, ignored, readsProse, otherLayouts } = dataset;
  const sources = dataset.sources.map((source) => [
    [readingOf(source), source.link],
    partSql(source, 'raw', { batchColumn }),
  ]);
  return `${DECODING}-${digest(JSON.stringify([batchColumn, unpackVersion, ignored, readsProse, otherLayouts, sources, readsManifests(dataset)]))}`;
}

/** Up to format 2 the version was a bare digest, and parts had no columns for what derived ones replaced. */
export const lacksOriginals = (version: string): boolean => !version.includes('-');

/** Changes with any part of the declaration that could change a table. */
export function modelVersion(dataset: Dataset, staging: string): string {
  return digest(
    JSON.stringify([sourcesVersion(dataset, staging), dataset.intermediates, dataset.models, dataset.inputs]),
  );
}

const sourcesVersion = ({ sources, calendar, independentBatches }: Dataset, staging: string): string =>
  digest(JSON.stringify([COMPUTING, staging, sources.map(rulesOf), calendar, independentBatches]));

/** Without the options that change no row of the files that there are. */
const rulesOf = ({ freshness, whenFileIsRemoved, ...rules }: Source): object => rules;

/** Among the `versions`. No relation has such a name. */
export const SOURCES = 'all sources';
export const checksName = ({ name }: Relation): string => `checks of ${name}`;

/** Digests of the sources' rules, and of all the SQL and types that go into each table, its checks, and each rollup. */
export function versionsOf(graph: Graph, staging: string): Record<string, string> {
  const typesOf = (relation: Relation | TableDeclaration): unknown =>
    'columns' in relation && Object.entries(relation.columns).map(([name, { type }]) => [name, type]);
  const sqlBehind = (reader: Relation | Check, isInBatch: boolean): unknown => {
    const inlined = inlinedInto(graph, reader, isInBatch);
    const read = [reader, ...inlined].flatMap((each) => upstreamOf(graph, each));
    const inputs = [reader, ...inlined].flatMap((each) => inputsIn(graph, each));
    return [inlined.map(({ sql }) => sql), [...read, ...inputs].map((each) => [each.name, typesOf(each)])];
  };
  const versions: [string, unknown][] = [...new Set([...graph.models, ...rollupsOf(graph)])].flatMap(
    (relation) => {
      const inBatch = isBatched(graph, relation);
      const layout = isModel(relation) && [relation.key, relation.partitionBy, relation.writeMode];
      return [
        // A step's columns include the provenance that its readers name.
        [relation.name, [sqlOf(graph, relation), typesOf(relation), layout, sqlBehind(relation, inBatch)]],
        [checksName(relation), checksOf(relation).map((check) => [check, sqlBehind(check, inBatch)])],
      ];
    },
  );
  return {
    [SOURCES]: sourcesVersion(graph, staging),
    ...Object.fromEntries(versions.map(([name, parts]) => [name, digest(JSON.stringify(parts))])),
  };
}
