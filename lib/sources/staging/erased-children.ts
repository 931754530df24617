import { groupBy } from '../../collections.ts';
import { PARENT_ROW, type Source } from '../../define/source.ts';
import { manyRows, type Session } from '../../engines/duckdb/session.ts';
import { literal } from '../../sql.ts';
import type { StagedRows } from '../../state/ledger-file.ts';

/** The rows within an erased row go with it. Parents must be sifted first. */
export interface ErasedParents {
  /** Remembers the rows of a SELECT as erased. */
  add(session: Session, source: Source, select: string): Promise<void>;
  /** The condition that a staged row of the source lies within one of them. Undefined if none can. */
  holdSql(source: Source): string | undefined;
}

/** `files` has the tables of each file. A parent and its child are two tables of one member. */
export function erasedParents(
  files: readonly (readonly Pick<StagedRows, 'id' | 'member'>[])[],
): ErasedParents {
  const places = new Map<string | undefined, string[]>();
  return {
    async add(session, { name, isParent }, select) {
      if (!isParent) return;
      const found = await manyRows<{ id: number; row: number }>(
        session,
        `SELECT _file AS id, _row AS row FROM (${select})`,
      );
      const rowsOf = groupBy(found, ({ id }) => id);
      const own = files.flatMap((tables) =>
        tables.flatMap(({ id, member }) =>
          (rowsOf.get(id) ?? []).flatMap(({ row }) =>
            tables.flatMap((other) => (other.member === member ? `${other.id} ${row}` : [])),
          ),
        ),
      );
      places.set(name, [...(places.get(name) ?? []), ...own]);
    },
    holdSql({ parent }) {
      const own = places.get(parent);
      return own?.length
        ? `concat(_file, ' ', ${PARENT_ROW}) IN (SELECT unnest(split(${literal(own.join())}, ',')))`
        : undefined;
    },
  };
}
