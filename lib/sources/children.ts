import { PARENT_ROW } from '../define/source.ts';
import { typesOf } from '../engines/duckdb/describe.ts';
import type { Session } from '../engines/duckdb/session.ts';
import { identifier } from '../sql.ts';
import { type Deduplicated, sameRow } from './deduplicate.ts';

export interface Parents extends Deduplicated {
  readonly candidates: string;
}

/** A SELECT of a child's candidates, of which those count that lie within a kept row of its parent. The others share its fate. */
export async function selectChildren(session: Session, rows: string, parents: Parents): Promise<string> {
  const { candidates, superseded } = parents;
  const replaced: Readonly<Record<string, string>> = {
    _hash: "CASE WHEN parent._status = 'kept' THEN child._hash END",
    _status: `CASE WHEN parent._status = 'kept' OR child._status NOT IN ('kept', 'deleted') THEN child._status
      WHEN parent._status = 'deleted' THEN 'deleted' ELSE 'superseded' END`,
  };
  const columns = [...(await typesOf(session, rows)).keys()].map(
    (name) =>
      `${Object.hasOwn(replaced, name) ? replaced[name] : `child.${identifier(name)}`} AS ${identifier(name)}`,
  );
  return `
    SELECT ${columns.join(', ')}
    FROM ${rows} AS child
    LEFT JOIN (
      SELECT _path, candidate._row, _status FROM ${candidates} AS candidate
      ${superseded ? `LEFT JOIN ${superseded} ON ${sameRow(superseded)} WHERE ${superseded}._file IS NULL` : ''}
    ) AS parent ON parent._path = child._path AND parent._row = child.${PARENT_ROW}`;
}
