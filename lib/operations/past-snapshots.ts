import { queryTables } from '../engines/duckdb/query.ts';
import { type Edit, edited, type Token, tokensOf } from '../engines/sql-tokens.ts';
import { type TimeTravel, tableNamed, timeTravelAfter } from '../engines/time-travel.ts';
import { messageOf, PitwallError } from '../errors.ts';
import type { Snapshot } from '../iceberg/metadata.ts';
import { countRows } from '../iceberg/row-count.ts';
import type { Lake, Table } from '../iceberg/table.ts';
import { identifier } from '../sql.ts';
import type { PublishedTable } from '../state/published.ts';

/** A table at a snapshot that a query asks for, and the name by which the rewritten query knows it. */
export interface PastTable extends PublishedTable {
  readonly name: string;
}

/**
 * The SQL without its time travel, which DuckDB does not know. Each such table moves to a database of its
 * own, named for the snapshot, so its bare name still serves as its alias.
 */
export async function resolveTimeTravel(
  lake: Lake,
  tables: readonly PublishedTable[],
  sql: string,
): Promise<{ sql: string; past: PastTable[] }> {
  const tokens = tokensOf(sql, 'duckdb');
  const [edits, past] = [[] as Edit[], new Map<string, PastTable>()];
  for (const [index, token] of tokens.entries()) {
    const named = tableNamed(token);
    const travel = named && timeTravelAfter(tokens, index);
    if (!travel) continue;
    const published = tables.find(({ table }) => table.name === named);
    if (!published)
      throw new PitwallError(`There is no table ${named}.\n\`pitwall tables --all\` lists the tables.`);
    const { declaration, table } = published;
    const snapshot =
      travel.by === 'VERSION'
        ? snapshotNamed(table, travel)
        : snapshotAt(table, await timeOf(lake, sql, travel));
    const name = table.name.replace('.', `@${snapshot['snapshot-id']}.`);
    past.set(name, {
      declaration,
      table,
      snapshot,
      rows: await countRows(lake.store, table, snapshot),
      name,
    });
    edits.push({
      start: token.start,
      end: travel.end,
      text: `${name.split('.').map(identifier).join('.')} `,
    });
  }
  return { sql: edited(sql, edits), past: [...past.values()] };
}

/** By its id, or by the name of a tag or a branch. */
function snapshotNamed({ name, metadata }: Table, { value }: TimeTravel): Snapshot {
  const version = value
    .map(({ text }) => text)
    .join('')
    .replace(/^\(*(?:bigint(?='))?'?|'?\)*$/gi, '');
  const id = String(metadata.refs?.[version]?.['snapshot-id'] ?? version);
  const snapshot = metadata.snapshots?.find((each) => String(each['snapshot-id']) === id);
  if (snapshot) return snapshot;
  throw new PitwallError(
    `${name} has no snapshot ${version}. \`pitwall history ${name}\` lists those that are kept.`,
  );
}

function snapshotAt({ name, metadata }: Table, time: number): Snapshot {
  const log = metadata['snapshot-log'] ?? [];
  const id = log.findLast((entry) => entry['timestamp-ms'] <= time)?.['snapshot-id'];
  const snapshot = metadata.snapshots?.find((each) => each['snapshot-id'] === id);
  if (snapshot) return snapshot;
  throw new PitwallError(
    `${name} has no snapshot from ${new Date(time).toISOString()} or before. \`pitwall history ${name}\` lists those that are kept.`,
  );
}

/** In milliseconds since 1970. A time without a zone is UTC. */
async function timeOf({ store }: Lake, sql: string, { value, end }: TimeTravel): Promise<number> {
  const written = sql.slice(value[0]?.start, end);
  // Spark takes a number for seconds.
  if (/^\d{1,12}$/.test(written)) return 1000 * Number(written);
  const before = { start: 0, end: value[0]?.start ?? end, text: '' };
  const expression = edited(sql.slice(0, end), [before, ...value.map(inDuckDbsWords)]);
  const remedy = `${written} is not a time. Write one such as TIMESTAMP '2024-12-08 15:00:00 UTC'.`;
  const { rows } = await queryTables(store, [], `SELECT epoch_ms(CAST(${expression} AS TIMESTAMPTZ))`).catch(
    (error) => {
      throw new PitwallError(`${remedy}\n${messageOf(error).split('\n')[0]}`);
    },
  );
  const time = rows[0]?.[0];
  if (typeof time === 'number') return time;
  throw new PitwallError(remedy);
}

const ZONED_TIME = /^'.*:\d\d(\.\d+)?\s*[A-Za-z+-]/;

/** Athena's TIMESTAMP keeps a literal's zone, which may be an offset after a space. DuckDB's does neither. */
function inDuckDbsWords(token: Token, index: number, tokens: readonly Token[]): Edit {
  if (ZONED_TIME.test(token.text)) return { ...token, text: token.text.replace(/\s+(?=[+-]\d)/, '') };
  const isZoned = /^timestamp$/i.test(token.text) && ZONED_TIME.test(tokens[index + 1]?.text ?? '');
  return isZoned ? { ...token, text: 'TIMESTAMPTZ' } : token;
}
