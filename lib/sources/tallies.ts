import { allOf, compareText, groupBy, sum } from '../collections.ts';
import type { Dataset } from '../define/dataset.ts';
import type { Source } from '../define/source.ts';
import type { Engine } from '../engines/engine.ts';
import { fewOf, MAX_SAMPLES, samplesIn } from '../engines/samples.ts';
import { literal } from '../sql.ts';
import type { CheckResult } from '../state/check-result.ts';
import type { Tally } from '../state/ledger.ts';
import { batchName } from './batches.ts';
import type { SourceRows } from './classify.ts';
import { classifiedName } from './row-status.ts';
import type { SourceTask } from './source-task.ts';
import { NOT_JSON } from './staging/typing.ts';

const CHECKS = [
  { status: 'invalid', name: 'rows are valid', level: 'quarantine' },
  { status: 'kept', name: 'values can be parsed', level: 'warning' },
] as const;

export const isSetAside = ({ status }: Tally): boolean => status === 'invalid' || status === 'waiting';

export interface Tallied {
  readonly tallies: readonly Tally[];
  /** Whether any row may have entered or left the quarantine. */
  readonly movesQuarantine: boolean;
}

interface Counts extends Required<Omit<Tally, 'samples'>> {
  readonly samples: string | null;
}

/** Counts the sources' rows by batch and status. Where their changes are known, those move the last publication's counts. */
export async function tally(
  engine: Engine,
  { previous }: SourceTask,
  sources: readonly SourceRows[],
): Promise<Tallied> {
  const earlier = ({ source }: SourceRows): Tally[] =>
    previous?.tallies.filter((each) => each.source === source.name) ?? [];
  const moved = await allOf(sources.map((rows) => move(engine, rows, earlier(rows))));
  const recounted = sources.filter((_, at) => !moved[at]);
  const filled = recounted.filter(({ files }) => files.length > 0);
  await allOf(filled.map((rows) => rows.classified()));
  const selects = filled.map(({ source }) => selectCounts(source, classifiedName(source), '_status'));
  const counted =
    selects.length > 0 ? (await engine.rows<Counts>(selects.join(' UNION ALL '))).map(tallyOf) : [];
  const tallies = [...moved.flatMap((each) => each?.tallies ?? []), ...counted];
  return {
    tallies: tallies.sort(
      (a, b) =>
        compareText(a.batch, b.batch) || compareText(a.source, b.source) || compareText(a.status, b.status),
    ),
    movesQuarantine:
      !previous ||
      moved.some((each) => each?.movesQuarantine) ||
      [...recounted.flatMap(earlier), ...counted].some(isSetAside),
  };
}

function selectCounts(source: Source, rows: string, status: string): string {
  const fault = 'coalesce(_reason, _unparsed)';
  const sample = `CASE WHEN ${fault} IS NOT NULL THEN _path || ', row ' || CAST(_row AS VARCHAR) || ': ' || ${fault} END`;
  return `
    SELECT ${batchName('_batch')} AS batch, ${literal(source.name)} AS source, ${status} AS status,
      CAST(count(*) AS DOUBLE) AS "rows", CAST(count(${fault}) AS DOUBLE) AS faulty, ${fewOf(sample)} AS samples,
      CAST(count(CASE WHEN _reason = ${literal(NOT_JSON)} THEN 1 END) AS DOUBLE) AS malformed
    FROM ${rows} GROUP BY _batch, ${status}`;
}

const isSampled = ({ status }: Pick<Tally, 'status'>): boolean =>
  CHECKS.some((check) => check.status === status);

const tallyOf = ({ faulty, malformed, samples, ...counts }: Counts): Tally => ({
  ...counts,
  ...(faulty > 0 && { faulty }),
  ...(malformed > 0 && { malformed }),
  ...(faulty > 0 && isSampled(counts) && { samples: samplesIn(samples) }),
});

/** Undefined if the changes are not known, or take away a sample, whose successor only a new count can find. */
async function move(
  engine: Engine,
  rows: SourceRows,
  earlier: readonly Tally[],
): Promise<Tallied | undefined> {
  const changes = await rows.changes();
  if (changes.extent !== 'few')
    return changes.extent === 'none' ? { tallies: earlier, movesQuarantine: false } : undefined;
  const side = (status: string, sign: number): string =>
    `SELECT *, ${sign} AS sign FROM (${selectCounts(rows.source, changes.table, status)}) WHERE status IS NOT NULL`;
  const moves = await engine.rows<Counts & { sign: number }>(
    `${side('_is', 1)} UNION ALL ${side('_was', -1)}`,
  );
  const signed = [
    ...earlier.map((each) => ({ ...each, sign: 1 })),
    ...moves.map((each) => ({ ...tallyOf(each), sign: each.sign })),
  ];
  const known = new Set(earlier.flatMap(({ samples = [] }) => samples));
  if (signed.some(({ sign, samples = [] }) => sign < 0 && samples.some((sample) => known.has(sample))))
    return undefined;

  const tallies = Array.from(
    groupBy(signed, ({ batch, status }) => `${batch} ${status}`).values(),
    (alike): Tally => {
      const total = (count: 'rows' | 'faulty' | 'malformed'): number =>
        sum(alike, (each) => each.sign * (each[count] ?? 0));
      const { batch, source, status } = alike[0] as Tally;
      const samples = alike
        .flatMap(({ sign, samples = [] }) => (sign > 0 ? samples : []))
        .sort(compareText)
        .slice(0, MAX_SAMPLES);
      const counts = {
        batch,
        source,
        status,
        rows: total('rows'),
        faulty: total('faulty'),
        malformed: total('malformed'),
        samples: null,
      };
      return { ...tallyOf(counts), ...(samples.length > 0 && { samples }) };
    },
  );
  return {
    tallies: tallies.filter((each) => each.rows > 0),
    movesQuarantine: signed.slice(earlier.length).some(isSetAside),
  };
}

/** What the tallies say of each source's rows. */
export const sourceChecks = (
  dataset: Dataset,
  sources: readonly Source[],
  tallies: readonly Tally[],
): CheckResult[] =>
  sources.flatMap((source) =>
    CHECKS.map(({ status, name, level }) => {
      const own = tallies.filter((each) => each.source === source.name && each.status === status);
      return {
        table: `${dataset.name}/${source.name}`,
        name,
        level,
        failedRows: sum(own, ({ faulty = 0 }) => faulty),
        samples: own.flatMap(({ samples = [] }) => samples).slice(0, MAX_SAMPLES),
      };
    }),
  );
