import { allOf, groupBy, sum } from '../../collections.ts';
import type { Dataset } from '../../define/dataset.ts';
import type { Model } from '../../define/model.ts';
import { digest } from '../../digest.ts';
import { selectFiles } from '../../engines/duckdb/table-reader.ts';
import type { Engine, Target } from '../../engines/engine.ts';
import { agree } from '../../engines/engine.ts';
import { metadataFor } from '../../iceberg/commit.ts';
import type { WrittenFile } from '../../iceberg/data-file.ts';
import { partitionId } from '../../iceberg/partition.ts';
import type { ScannedFile } from '../../iceberg/scan.ts';
import { identifiers } from '../../sql.ts';
import { UNPLACED } from '../../state/ledger.ts';
import type { PendingChange } from '../../state/pending-change.ts';
import type { RunContext } from '../../state/run.ts';
import { isTooLargeToHold } from '../../state/thresholds.ts';
import type { TransformTask } from '../transform-task.ts';
import type { Delta } from './changed-rows.ts';
import { identityIn, partitionsIn, selectRows } from './difference.ts';
import { smallFiles } from './small-files.ts';

/** A digest of each batch's data files. A file is never changed, so the same names mean the same rows. */
export function digestFiles(
  { batchColumn = '' }: Dataset,
  batches: readonly string[],
  files: readonly (ScannedFile | WrittenFile)[],
): Map<string, string> {
  const byBatch = groupBy(files, (file) =>
    batches.includes(UNPLACED) ? UNPLACED : String(file.partition[batchColumn]),
  );
  const keysOf = (file: ScannedFile | WrittenFile): string[] => [
    file.key,
    ...('deletes' in file ? file.deletes : []),
  ];
  return new Map(
    batches.map((batch) => [batch, digest((byBatch.get(batch) ?? []).flatMap(keysOf).sort().join())]),
  );
}

/** Whether the target holds just what the last publication left in it: no other writer has been there. */
export function isAsPublished({ lake, dataset }: RunContext, task: TransformTask, target: Target): boolean {
  const { base, definition, files } = target;
  if (!base || metadataFor(lake, definition, base) !== base.metadata) return false;
  return [...digestFiles(dataset, task.batches, files)].every(([batch, found]) => {
    const noted = task.before?.dataFiles[batch];
    return noted && found === (Object.keys(noted).length > 0 ? noted[definition.name] : digest(''));
  });
}

/**
 * Appends the rows that a model has gained, and rewrites only the files that hold rows which it has lost.
 * Undefined if such a row is not in the table, which must then be computed whole.
 */
export async function patch(
  context: RunContext,
  engine: Engine,
  model: Model,
  target: Target,
  delta: Delta,
): Promise<PendingChange | undefined> {
  const columns = identifiers(Object.keys(model.columns));
  const named = (part: string): string => `_${part}_${model.name}`;
  const [coming, going, fresh] = [named('coming'), named('going'), named('patched')];
  const gained = await engine.create({
    name: coming,
    sql: `FROM ${delta.added} EXCEPT ALL FROM ${delta.removed}`,
  });
  const lost = await engine.create({
    name: going,
    sql: `FROM ${delta.removed} EXCEPT ALL FROM ${delta.added}`,
  });
  const table = target.definition.name;
  if (gained + lost === 0) return { table, replaced: [], removed: [], added: [] };

  const partitions = await partitionsIn(engine, model, `(FROM ${coming} UNION ALL FROM ${going})`);
  const touched = new Set(partitions.map(partitionId));
  const near = target.files.filter((file) => touched.has(partitionId(file.partition)));
  const isGoing = agree('stored', 'going', identityIn(model));
  const holders =
    lost > 0
      ? await filesHolding(context, engine, { ...target, files: near }, `${going} AS going ON ${isGoing}`)
      : [];
  const removed = [...new Set([...holders, ...smallFiles(target.definition, near)])];

  const stored = await engine.stored({ ...target, files: removed });
  const rows = (join: string): string =>
    `SELECT ${columns} FROM ${stored} AS stored ${join} JOIN ${going} AS going ON ${isGoing}`;
  const parts = [`SELECT ${columns} FROM ${stored} AS stored`, `FROM ${coming}`];
  if (lost > 0) {
    const alike = named('alike');
    await engine.create({ name: alike, sql: rows('SEMI') });
    if ((await engine.rows(`FROM ${going} EXCEPT ALL FROM ${alike} LIMIT 1`)).length > 0) return undefined;
    parts[0] = `${rows('ANTI')} UNION ALL (FROM ${alike} EXCEPT ALL FROM ${going})`;
  }
  await engine.define(fresh, parts.join(' UNION ALL '));
  const select = selectRows(context.run, model, { ...target, files: removed }, fresh, stored);
  const isLarge = isTooLargeToHold(
    context.run,
    sum(removed, (file) => file.rows) + gained,
    target.fields.length,
  );
  return { table, replaced: [], removed, added: await engine.write(target, partitions, select, isLarge) };
}

async function filesHolding(
  { lake }: RunContext,
  engine: Engine,
  { fields, files }: Target,
  join: string,
): Promise<ScannedFile[]> {
  const holders = files.map(async (file) => {
    const rows = await selectFiles(lake.store, fields, [file]);
    return (await engine.rows(`SELECT 1 FROM (${rows}) AS stored SEMI JOIN ${join} LIMIT 1`)).length > 0
      ? [file]
      : [];
  });
  return (await allOf(holders)).flat();
}
