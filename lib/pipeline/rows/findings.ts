import { allOf, groupBy, sum } from '../../collections.ts';
import type { Source } from '../../define/source.ts';
import type { Engine } from '../../engines/engine.ts';
import type { CheckResult } from '../../observe/check-result.ts';
import { MAX_SAMPLES } from '../../observe/check-result.ts';
import { literal } from '../../sql.ts';
import type { RowStatus, Tally } from '../../state/ledger.ts';
import type { PendingChange } from '../../state/pending-change.ts';
import type { RunContext } from '../../state/run.ts';
import { followsFromItsFiles } from '../incremental/before.ts';
import type { TransformTask } from '../transform-task.ts';
import { batchName } from './batches.ts';
import type { Classified } from './classify.ts';
import { writeQuarantine } from './quarantine.ts';
import { classifiedName } from './row-status.ts';
import { fewOf, samplesIn } from './samples.ts';
import { NOT_JSON } from './typing.ts';

export interface SourceFindings {
  readonly tallies: readonly Tally[];
  readonly checks: readonly CheckResult[];
  /** To the quarantine table. */
  readonly changes: readonly PendingChange[];
}

const CHECKS = [
  { fate: 'invalid', name: 'rows are valid', level: 'quarantine' },
  { fate: 'kept', name: 'values can be parsed', level: 'warning' },
] as const;

/** The ledger notes no more of the files whose rows superseded those of a batch. */
const MAX_WINNERS = 200;

interface Group extends Tally {
  readonly faulty: number;
  readonly samples: string | null;
}

/** Counts the classified sources' rows by status, and writes the batches' share of the quarantine. */
export async function examineSources(
  context: RunContext,
  engine: Engine,
  classified: readonly Classified[],
  { batches, before }: TransformTask,
): Promise<SourceFindings> {
  const sources = classified.map(({ source }) => source);
  const adjusted = await allOf(
    classified.map(({ source, changes }) =>
      adjustCounts(engine, source, before?.sources[source.name]?.tallies, changes),
    ),
  );
  const counts = sources
    .filter((_, index) => !adjusted[index])
    .map(selectCounts)
    .join(' UNION ALL ');
  const groups = [
    ...adjusted.flatMap((each) => each ?? []),
    ...(counts ? await engine.rows<Group>(`${counts} ORDER BY batch, source, fate`) : []),
  ];
  const winners = await winnersOf(engine, classified);
  const groupsOf = ({ name }: Source, ...statuses: RowStatus[]): Group[] =>
    groups.filter((group) => group.source === name && statuses.includes(group.fate));

  const setAside = sources.filter((source) => groupsOf(source, 'invalid', 'waiting').length > 0);
  return {
    tallies: groups.map(({ batch, source, fate, rows, faulty, malformed }) => ({
      ...{ batch, source, fate, rows },
      ...(faulty > 0 && { faulty }),
      ...(Number(malformed) > 0 && { malformed }),
      ...(fate === 'superseded' && { by: winners.get(`${source}/${batch}`) }),
    })),
    checks: sources.flatMap((source) =>
      CHECKS.map(({ fate, name, level }) => ({
        table: `${context.dataset.name}/${source.name}`,
        name,
        level,
        failedRows: sum(groupsOf(source, fate), (group) => group.faulty),
        samples: groupsOf(source, fate)
          .flatMap((group) => samplesIn(group.samples))
          .slice(0, MAX_SAMPLES),
      })),
    ),
    changes: [await writeQuarantine(context, engine, setAside, batches)],
  };
}

function selectCounts(source: Source): string {
  const fault = 'coalesce(_reason, _unparsed)';
  const sample = `CASE WHEN ${fault} IS NOT NULL THEN _path || ', row ' || CAST(_row AS VARCHAR) || ': ' || ${fault} END`;
  return `
    SELECT ${batchName('_batch')} AS batch, ${literal(source.name)} AS source, _status AS fate,
      CAST(count(*) AS DOUBLE) AS "rows", CAST(count(${fault}) AS DOUBLE) AS faulty, ${fewOf(sample)} AS samples,
      CAST(count(CASE WHEN _reason = ${literal(NOT_JSON)} THEN 1 END) AS DOUBLE) AS malformed
    FROM ${classifiedName(source)} GROUP BY _batch, _status`;
}

/** Moves the last publication's counts by the changes. Undefined if any row is or was at fault: its samples need them all. */
async function adjustCounts(
  engine: Engine,
  { name: source }: Source,
  tallies: readonly Tally[] | undefined,
  changes: string | undefined,
): Promise<Group[] | undefined> {
  if (!changes || !tallies || tallies.some(({ faulty }) => faulty)) return undefined;
  const moves = await engine.rows<Group>(`
    SELECT ${batchName('_batch')} AS batch, fate, CAST(sum(step) AS DOUBLE) AS "rows",
      CAST(count(coalesce(_reason, _unparsed)) AS DOUBLE) AS faulty
    FROM (SELECT _batch, _reason, _unparsed, unnest([_was, _is]) AS fate, unnest([-1, 1]) AS step FROM ${changes})
    WHERE fate IS NOT NULL GROUP BY _batch, fate`);
  if (moves.some(({ faulty }) => faulty > 0)) return undefined;
  return [...groupBy([...tallies, ...moves], ({ batch, fate }) => `${batch} ${fate}`).values()]
    .map((same): Group => {
      const { batch, fate } = same[0] as Tally;
      return { batch, source, fate, rows: sum(same, ({ rows }) => rows), faulty: 0, samples: null };
    })
    .filter(({ rows }) => rows !== 0);
}

/** By `source/batch`. */
async function winnersOf(engine: Engine, classified: readonly Classified[]): Promise<Map<string, number[]>> {
  const selects = classified
    .filter(({ source, superseded }) => superseded && followsFromItsFiles(source))
    .map(
      ({ source, superseded }) => `
        SELECT ${literal(`${source.name}/`)} || ${batchName('_batch')} AS place, array_join(min(_winner, ${MAX_WINNERS}), ',') AS ids
        FROM (SELECT DISTINCT _batch, _winner FROM ${superseded}) AS winners
        GROUP BY _batch HAVING count(*) <= ${MAX_WINNERS}`,
    );
  const rows =
    selects.length > 0 ? await engine.rows<{ place: string; ids: string }>(selects.join(' UNION ALL ')) : [];
  return new Map(rows.map(({ place, ids }) => [place, ids.split(',').map(Number)]));
}
