import type { Bronze, Definition } from './story.ts';

// What the manual says that a source's files come to, in SQL that shares nothing with the pipeline's.

const TYPES = { int: 'INTEGER', long: 'BIGINT', string: 'VARCHAR' };

const quoted = (text: string) => `'${text.replaceAll("'", "''")}'`;

export const isBatchedSource = ({ sources, batchColumn }: Definition, name: string) =>
  batchColumn in { ...sources[name].columns, ...sources[name].derived };

export const hasHistory = ({ key, orderBy, snapshot }) => Boolean(key && (orderBy || snapshot));

/** Every row of the source's files, typed. No cell of a story has a comma or a quote. */
function selectRead(name: string, { columns, derived = {} }, bronze: Bronze) {
  const lines = Object.entries(bronze)
    .filter(([path]) => path.includes(`/${name}`))
    .flatMap(([path, [, ...rows]]) => rows.map((row, index) => `${path},${index + 1},${row}`));
  const typed = Object.entries(columns).map(
    ([column, type], index) => `CAST(nullif(cells[${index + 3}], '') AS ${TYPES[type] ?? type}) AS ${column}`,
  );
  const more = Object.entries(derived).map(([column, sql]) => `, ${sql} AS ${column}`);
  return `
    SELECT *${more.join('')} FROM (
      SELECT ${typed}, cells[1] AS _path, CAST(cells[2] AS BIGINT) AS _row, CAST(cells[1][:10] AS DATE) AS _file_date
      FROM (SELECT split(line, ',') AS cells FROM unnest(split(${quoted(lines.join('\n'))}, chr(10))) AS lines (line) WHERE line <> ''))`;
}

/** The statements that make `read_NAME`, where each row has its `_status`, and what models read. */
export function replaySource(definition: Definition, name: string, bronze: Bronze) {
  const source = definition.sources[name];
  const { key, orderBy = [], deleteWhen = 'false', snapshot, invalid = {} } = source;
  const batch = isBatchedSource(definition, name) ? definition.batchColumn : undefined;
  const spansBatches = source.orderBy || source.deleteWhen || snapshot;
  const identity = key ? [...key, ...(batch && !spansBatches ? [batch] : [])] : ['_path', '_row'];
  const faults = [
    ...Object.values(invalid),
    ...(key ?? []).map((column) => `${column} IS NULL`),
    batch ? `${batch} IS NULL AND NOT _deletes` : 'false',
  ];
  const latestFirst = [...orderBy, '_path', '_row'].map((column) => `${column} DESC`);
  const isLacking = snapshot ? '_file_date < max(_file_date) OVER ()' : 'false';
  const read = `
    SELECT *, ${batch ?? 'NULL'} AS _batch, CASE
        WHEN _is_invalid THEN 'quarantined'
        WHEN row_number() OVER (PARTITION BY _is_invalid, ${identity} ORDER BY ${latestFirst}) > 1 THEN 'superseded'
        WHEN _deletes OR ${isLacking} THEN '${key ? 'deleted' : 'superseded'}'
        ELSE 'kept'
      END AS _status
    FROM (
      SELECT *, coalesce(${deleteWhen}, false) AS _deletes, coalesce(${faults.join(' OR ')}, false) AS _is_invalid
      FROM (${selectRead(name, source, bronze)}))`;

  const columns = Object.keys({ ...source.columns, ...source.derived });
  const store = (table, select) => `CREATE OR REPLACE TABLE stored.${table} AS ${select};`;
  return [
    store(`read_${name}`, read),
    store(
      `staged_${name}`,
      `SELECT _batch, ${columns}, _path, _row, _file_date FROM stored.read_${name} WHERE _status = 'kept'`,
    ),
    hasHistory(source)
      ? store(
          `history_${name}`,
          `SELECT _batch, ${columns}, _valid_from, _valid_to FROM (${selectVersions(name, source, latestFirst)})`,
        )
      : '',
  ].join('');
}

/** A key has a state at each of its moments, NULL once it is gone. A version lasts from one change of state to the next. */
function selectVersions(name: string, { columns, key, orderBy = [], snapshot }, latestFirst: string[]) {
  const moment = snapshot ? '_file_date' : orderBy[0];
  const compared = Object.keys(columns).filter((column) => !orderBy.includes(column));
  const everySnapshot = `
    (SELECT DISTINCT ${key} FROM latest) CROSS JOIN (SELECT DISTINCT _file_date FROM stored.read_${name})
    LEFT JOIN latest USING (${key}, _file_date)`;
  const inTime = `(PARTITION BY ${key} ORDER BY ${moment})`;
  return `
    WITH latest AS (
      SELECT DISTINCT ON (${key}, ${moment}) *, CASE WHEN NOT _deletes THEN CAST(row(${compared}) AS VARCHAR) END AS _state
      FROM stored.read_${name} WHERE NOT _is_invalid ORDER BY ${latestFirst}
    ),
    changes AS (FROM ${snapshot ? everySnapshot : 'latest'} QUALIFY _state IS DISTINCT FROM lag(_state) OVER ${inTime})
    SELECT *, ${moment} AS _valid_from, lead(${moment}) OVER ${inTime} AS _valid_to FROM changes QUALIFY _state IS NOT NULL`;
}
