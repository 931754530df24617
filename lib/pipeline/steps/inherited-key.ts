import { type Graph, inBuildOrder, isModel } from '../../define/graph.ts';
import type { Model } from '../../define/model.ts';
import { PLACE, type RowWise } from '../../define/row-wise.ts';
import { typesOf } from '../../engines/duckdb/describe.ts';
import type { Session } from '../../engines/duckdb/session.ts';
import { sqlType } from '../../engines/duckdb/types.ts';
import { identifier } from '../../sql.ts';
import type { StagedFile } from '../../state/ledger-file.ts';
import { classifiedName } from '../rows/row-status.ts';

/**
 * What a row-wise table's key holds, unchanged in value and type, that makes it unique without a search:
 * its source's key, which is deduplicated, or each row's place in bronze.
 */
export async function inheritedKey(
  session: Session,
  graph: Graph,
  model: Model,
  { source, carriers }: RowWise,
  files: readonly StagedFile[],
): Promise<'key' | 'place' | undefined> {
  if (model.key.length === 0) return undefined;
  const chain = inBuildOrder(graph, [model]).filter(isModel);
  const types = await typesOf(session, identifier(classifiedName(source)));
  const keeps = (name: string, type = ''): boolean =>
    chain.every(({ columns }) => columns[name] && sqlType(columns[name].type).toUpperCase() === type);
  const holds = (column: string): boolean =>
    (carriers.get(column) ?? []).some((name) => model.key.includes(name) && keeps(name, types.get(column)));

  const { key, required } = source;
  if (key.length > 0 && key.every((name) => required.includes(name) && holds(name))) return 'key';
  return PLACE.every(holds) && havePathsOfTheirOwn(files) ? 'place' : undefined;
}

/** A zip may have two members of one name. */
function havePathsOfTheirOwn(files: readonly StagedFile[]): boolean {
  const paths = files.filter(({ continues }) => !continues).map(({ path }) => path);
  return new Set(paths).size === paths.length;
}
