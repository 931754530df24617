import { lazily, pack, sum } from '../collections.ts';
import { inputName, type TableInput } from '../define/inputs.ts';
import { qualifiedName, tableDefinition } from '../define/model.ts';
import { createDifference } from '../engines/duckdb/difference.ts';
import { type FileToRead, rowsNotIn, selectAs, selectFiles } from '../engines/duckdb/table-reader.ts';
import type { Workspace } from '../engines/engine.ts';
import { PitwallError } from '../errors.ts';
import { fieldsAt, predatesRebuild } from '../iceberg/evolution.ts';
import { hasRowsOf, type Snapshot } from '../iceberg/metadata.ts';
import { scan } from '../iceberg/scan.ts';
import { liveRowsIn } from '../iceberg/table-change.ts';
import { identifier } from '../sql.ts';
import type { RunContext } from '../state/run.ts';
import { followsRows } from '../state/thresholds.ts';
import { type Changes, changesOf, type Input, selectNoRows } from './input.ts';
import type { UpdateTask } from './job.ts';
import { outsideInput } from './outside-input.ts';

/** The tables of other datasets and outside ones, as of the run's pins, by the names that its SQL knows them by. */
export const tableInputs = (
  context: RunContext,
  workspace: Workspace,
  task: Pick<UpdateTask, 'pins'>,
): [string, Input][] =>
  (context.dataset.inputs ?? []).map((input) => {
    const [{ outside }, name] = [input, qualifiedName(input)];
    const pins = [task.pins?.now[name], task.pins?.before?.[name]];
    return [
      inputName(input),
      outside
        ? outsideInput(context, workspace, { ...input, outside }, pins)
        : tableInput(context, workspace, input, pins),
    ];
  });

function tableInput(
  context: RunContext,
  { engine, session }: Workspace,
  input: TableInput,
  [now, before]: readonly (string | undefined)[],
): Input {
  const { lake, run } = context;
  const name = qualifiedName(input);
  const columns = Object.keys(input.columns);

  const opened = lazily(async () => {
    const table = await lake.catalog.load(tableDefinition(input));
    const find = (id?: string): Snapshot | undefined =>
      table?.metadata.snapshots?.find((each) => String(each['snapshot-id']) === id);
    const snapshot = find(now);
    if (now && !snapshot)
      throw new PitwallError(`${name} lost its snapshot ${now} while this run read it. Run again.`);
    const fields =
      table && snapshot
        ? fieldsAt(table.metadata, snapshot).filter((field) => columns.includes(field.name))
        : [];
    // Its own dataset may not have run since it gained a column.
    const lacking = columns.filter((column) => !fields.some((field) => field.name === column));
    const select = async (files: readonly FileToRead[]): Promise<string> =>
      files.length === 0
        ? selectNoRows(context, input)
        : selectAs(
            input.columns,
            `SELECT ${['*', ...lacking.map((column) => `NULL AS ${identifier(column)}`)].join(', ')} FROM (${await selectFiles(lake.store, fields, files)})`,
          );
    return {
      table,
      snapshot,
      earlier: find(before),
      select,
      files: table && snapshot ? await scan(lake.store, table, snapshot) : [],
    };
  });

  async function load(): Promise<number> {
    const { files, select } = await opened();
    const pieces = files.length > 0 ? pack(files, engine.rowsInPiece, ({ rows }) => rows) : [[]];
    await engine.load(
      inputName(input),
      pieces.map((some) => () => select(some)),
      true,
    );
    return liveRowsIn(files);
  }

  async function changes(): Promise<Changes> {
    if (now === before) return { extent: 'none' };
    const { table, snapshot, earlier, files, select } = await opened();
    if (table && hasRowsOf(table.metadata, snapshot, before)) return { extent: 'none' };
    if (!table || !earlier || predatesRebuild(table.metadata, earlier)) return { extent: 'many' };
    const then = await scan(lake.store, table, earlier);
    const [added, removed] = [rowsNotIn(files, then), rowsNotIn(then, files)];
    const touched = sum([...added, ...removed], (file) =>
      sum(file.onlyDeletedBy ?? [file], ({ rows = 0 }) => rows),
    );
    if (!followsRows(run, columns.length, touched, liveRowsIn(files))) return { extent: 'many' };
    const difference = await createDifference(session, `_difference${inputName(input)}`, columns, {
      added: [await select(added)],
      removed: [await select(removed)],
    });
    return changesOf(run, difference, liveRowsIn(files), () => select(then));
  }

  return { load: lazily(load), changes: lazily(changes), empty: () => selectNoRows(context, input) };
}
