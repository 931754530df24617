import { join } from 'node:path';
import {
  bigInteger,
  boolean,
  date,
  duration,
  integer,
  number,
  text,
  timeOfDay,
  timestamp,
  verbatim,
} from '../../lib/bronze/values/parsers.ts';
import { compile } from '../../lib/define/compile.ts';
import type { Dataset } from '../../lib/define/dataset.ts';
import type { DatasetDefinition, SourceDefinition } from '../../lib/define/definition.ts';
import { columnNames } from '../../lib/define/source.ts';
import { withSession } from '../../lib/engines/duckdb/session.ts';
import { plan } from '../../lib/pipeline/steps/plan.ts';
import { stage, stagingResult } from '../../lib/pipeline/steps/stage.ts';
import { selectStaged } from '../../lib/sources/staged-rows.ts';
import { bronzeFolder, folderLake } from '../../lib/state/lake.ts';
import { acquireLease } from '../../lib/state/lease.ts';
import { newRun } from '../../lib/state/run.ts';
import { type Files, scratchFolder, writeFiles } from '../support/files.ts';

const columns = {
  lap_id: bigInteger,
  driver_name: text,
  remark: verbatim,
  metres: integer,
  speed: number,
  pitted: boolean,
  day: date,
  started_at: timestamp,
  clock: timeOfDay,
  lap_time: duration,
};

/** One source with a column of every type. */
export const timing: Dataset = {
  name: 'timing',
  description: 'Laps',
  sources: [
    {
      name: 'laps',
      required: ['lap_id'],
      requiredAny: ['lap_id'],
      fields: Object.keys(columns),
      columns,
      key: ['lap_id'],
    },
  ],
  ignored: ['weather'],
  intermediates: [],
  models: [],
  analyses: [],
};

/** A dataset of these sources, as a user declares them. */
export const own = (sources: Record<string, SourceDefinition>, rest: Partial<DatasetDefinition> = {}) =>
  compile({ name: 'own', sources, tables: {}, ...rest });

/** A file's rows without their numbers. */
export const valuesOf = ({ rows }: Staged) => rows.map(({ _row, ...values }) => values);

export interface Staged {
  /** The values that are not NULL, as text. */
  rows: Record<string, string>[];
  rejected?: string;
  warnings?: string[];
}

/** Stages the files in one run, and gives what became of each. */
export async function staged(files: Files, dataset = timing, folder = scratchFolder()) {
  writeFiles(join(folder, bronzeFolder(dataset.name)), files);
  const lake = folderLake(folder);
  const context = { lake, dataset, run: newRun() };
  await acquireLease(context);
  const { stagingTasks } = await plan(context);
  for (let task = 0; task < stagingTasks; task++) await stage(context, task);
  const entries = (await stagingResult.readAll(context, stagingTasks)).flatMap((each) => each.files);
  const outcomes = new Map<string, Staged>(
    entries.map(({ path, rejected, warnings }) => [
      path,
      { rows: [], rejected, warnings: warnings?.map(({ message }) => message) },
    ]),
  );
  const tables = entries.flatMap((entry) =>
    entry.staged.map((rows) => ({ ...rows, path: entry.path, time: 0 })),
  );

  await withSession(async (session) => {
    for (const source of dataset.sources.filter(({ name }) => tables.some((each) => each.source === name))) {
      const values = [...columnNames(source), '_invalid', '_unparsed'].map(
        (name) => `CAST("${name}" AS VARCHAR) AS "${name}"`,
      );
      const select = await selectStaged(lake.store, source, tables);
      for (const { _path, ...row } of await session.rows(
        `SELECT _path, _row, ${values} FROM (${select}) ORDER BY _file, _row`,
      )) {
        outcomes
          .get(_path)
          .rows.push(Object.fromEntries(Object.entries(row).filter(([, value]) => value !== null)));
      }
    }
  });
  return Object.fromEntries(outcomes);
}

/** Each named content as a file of its own: `laps` in a folder of that name. */
export async function stagedByName(contents: Files, dataset = timing, file = 'laps') {
  const names = Object.keys(contents);
  const outcomes = await staged(
    Object.fromEntries(names.map((name, index) => [`${index}/${file}`, contents[name]])),
    dataset,
  );
  return Object.fromEntries(names.map((name, index) => [name, outcomes[`${index}/${file}`]]));
}
