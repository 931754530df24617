import { allOf, groupBy } from '../../collections.ts';
import type { Dataset } from '../../define/dataset.ts';
import { batchColumnOf } from '../../define/dataset.ts';
import { fullNameOf, isReference, readsHistory, referencesOfBatches } from '../../define/graph.ts';
import { PROVENANCE } from '../../define/provenance-demands.ts';
import { batchesReadProvenance } from '../../define/reference-provenance.ts';
import { columnNames, historyName, type Source } from '../../define/source.ts';
import { duckdbEngine } from '../../engines/duckdb/engine.ts';
import { manyRows, type Session } from '../../engines/duckdb/session.ts';
import { taskSources } from '../../sources/classify.ts';
import { classifiedName, selectRoutes } from '../../sources/row-status.ts';
import { identifier, identifiers, literal } from '../../sql.ts';
import { UNPLACED } from '../../state/ledger.ts';
import type { StagedFile } from '../../state/ledger-file.ts';
import type { TaskContext } from '../../state/task-context.ts';
import { dependencyIn } from './dependencies.ts';

/** What the reference sources say about the batches. */
export interface References {
  /** For each source, the batch that each of its links leads to. */
  readonly routes: ReadonlyMap<string, ReadonlyMap<string | null, string>>;
  /** For each batch in the calendar, a digest of its rows there. */
  readonly calendar: ReadonlyMap<string, string>;
  /** A digest of the other references that batches read. */
  readonly shared: string;
  /** But for those that batches read by reference, a digest of the rows with each. */
  readonly referenceDigests: Readonly<Record<string, string>>;
}

export const referenceNames = (dataset: Dataset): Set<string> =>
  new Set(dataset.sources.filter((source) => isReference(dataset, source)).map(({ name }) => name));

export async function readReferences(
  context: TaskContext,
  session: Session,
  files: readonly StagedFile[],
): Promise<References> {
  const { dataset } = context;
  const references = referencesOfBatches(dataset);
  const workspace = { session, engine: duckdbEngine(session, context.lake.store) };
  const sources = taskSources(context, workspace, { batches: [UNPLACED], files });
  await allOf(references.map((source) => sources(source).classified()));

  const pairs = async (select: string): Promise<Map<string, string>> => {
    const texts = `
      SELECT [CAST(key AS VARCHAR), CAST(value AS VARCHAR)] AS pair
      FROM (${select}) AS pairs (key, value) WHERE key IS NOT NULL AND value IS NOT NULL`;
    const rows = await manyRows<{ pair: [string, string] }>(session, texts);
    return new Map(rows.map(({ pair }) => pair));
  };
  // Digests are of the rows and not of their files, so a weekly copy of the same list changes none.
  const contentOf = (source: Source): string =>
    identifiers([...columnNames(source), ...(batchesReadProvenance(dataset, source) ? PROVENANCE : [])]);
  const digests = (source: Source, group: string): Promise<Map<string, string>> =>
    pairs(`
      SELECT ${group}, sum(md5_number_lower(to_json(row(${contentOf(source)}))))
      FROM ${classifiedName(source)} WHERE _status IN ('kept', 'outOfScope') GROUP BY 1`);

  const routes = new Map<string, Map<string, string>>();
  for (const [select, sources] of groupBy(dataset.sources, (source) => selectRoutes(dataset, source))) {
    if (!select) continue;
    const batches = await pairs(select);
    for (const { name } of sources) routes.set(name, batches);
  }
  let calendar = new Map<string, string>();
  const shared: string[] = [];
  const referenceDigests: [string, string][] = [];
  for (const source of references) {
    if (source === dataset.calendar?.source)
      calendar = await digests(source, identifier(batchColumnOf(dataset)));
    else if (source.referencedBy)
      for (const column of source.referencedBy)
        referenceDigests.push(...(await digests(source, dependencyIn(column))));
    else shared.push(...(await digests(source, literal(source.name))).values());
    if (readsHistory(dataset, source)) {
      shared.push(
        ...(
          await pairs(
            `SELECT '', sum(md5_number_lower(to_json(version))) FROM ${fullNameOf(dataset, historyName(source))} AS version`,
          )
        ).values(),
      );
    }
  }
  return { routes, calendar, shared: shared.join(), referenceDigests: Object.fromEntries(referenceDigests) };
}
