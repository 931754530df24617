import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { FILE_CHECKS } from '../bronze/warnings.ts';
import { compareText, groupBy } from '../collections.ts';
import type { Dataset } from '../define/dataset.ts';
import { type Model, qualifiedName } from '../define/model.ts';
import { PitwallError } from '../errors.ts';
import type { Lake } from '../iceberg/table.ts';
import { ingest } from '../operations/ingest.ts';
import { runLocally } from '../pipeline/local-runner.ts';
import { folderLake } from '../state/lake.ts';
import { publishedTables } from '../state/published.ts';
import { compare, type Mismatch } from './compare.ts';

// A case is a folder with files to load in given/, and the rows that tables should then have in expect/.

export interface Outcome {
  /** Why its tables could not be built or compared. */
  readonly error?: string;
  readonly mismatches: readonly Mismatch[];
}

/** A few rows may well be mostly invalid, to test just that. */
const NO_LIMITS = { maxShrinkPercent: 100, maxInvalidPercent: 100 };

const namesIn = (folder: string): string[] =>
  (existsSync(folder) ? readdirSync(folder) : []).filter((name) => !name.startsWith('.')).sort(compareText);

/** A dataset with a folder: that of all its tests, or of one case. */
interface Tested {
  readonly dataset: Dataset;
  readonly folder: string;
}

/** Each case in the `tests` folders. Where modules share one, a case is of the dataset whose table it expects. */
export function casesOf(suites: readonly Tested[]): Tested[] {
  return [...groupBy(suites, ({ folder }) => folder)].flatMap(([tests, sharing]) =>
    namesIn(tests)
      .map((name) => join(tests, name))
      .filter((folder) => ['given', 'expect'].some((part) => existsSync(join(folder, part))))
      .map((folder) => {
        const files = namesIn(join(folder, 'expect'));
        const owner =
          sharing.find(({ dataset }) => files.every((file) => modelFor(dataset, file))) ??
          (sharing[0] as Tested);
        return { dataset: owner.dataset, folder };
      }),
  );
}

const modelFor = ({ models }: Dataset, file: string): Model | undefined =>
  models.find((model) => [model.name, qualifiedName(model)].some((name) => `${name}.csv` === file));

/** Runs a case in a scratch lake, with no sinks and no lineage. */
export async function runCase(dataset: Dataset, folder: string): Promise<Outcome> {
  const scratch = mkdtempSync(join(tmpdir(), 'pitwall-test-'));
  try {
    const lake = folderLake(scratch);
    const expected = expectationsIn(dataset, join(folder, 'expect'));
    await load(lake, dataset, join(folder, 'given'));
    const tables = await publishedTables(lake, dataset);
    const mismatches: Mismatch[] = [];
    for (const [name, path] of expected) {
      const table = tables.find((each) => each.table.name === name);
      if (!table) throw new PitwallError(`The run built no ${name}. Put files of its sources in given/.`);
      const mismatch = await compare(lake, table, path, readFileSync(path));
      if (mismatch) mismatches.push(mismatch);
    }
    return { mismatches };
  } catch (error) {
    if (error instanceof PitwallError) return { error: error.message, mismatches: [] };
    throw error;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** Each expected table's whole name, with its file. */
function expectationsIn(dataset: Dataset, folder: string): [table: string, path: string][] {
  const names = namesIn(folder);
  if (names.length === 0) throw new PitwallError(`It expects nothing. Add ${join(folder, 'TABLE.csv')}.`);
  return names.map((name) => {
    const model = modelFor(dataset, name);
    if (model) return [qualifiedName(model), join(folder, name)];
    const known = dataset.models.map((each) => `${each.name}.csv`).join(', ');
    throw new PitwallError(`expect/${name} names no published table. Choose from: ${known}.`);
  });
}

async function load(lake: Lake, dataset: Dataset, given: string): Promise<void> {
  const paths = namesIn(given).map((name) => join(given, name));
  if (paths.length === 0) throw new PitwallError(`It has no files to load. Put some in ${given}.`);
  await ingest(lake.store, dataset.name, paths);
  // A case should not have to copy the folders of real deliveries, so a file may also be named as its source.
  const sources = dataset.sources.map((source) => ({
    ...source,
    files: source.files && [...source.files, `${source.name}.*`],
  }));
  const calendar = dataset.calendar && {
    ...dataset.calendar,
    source: sources[dataset.sources.indexOf(dataset.calendar.source)] ?? dataset.calendar.source,
  };
  const [summary] = await runLocally(
    lake,
    { ...dataset, sources, calendar },
    { limits: NO_LIMITS, unobserved: true },
  );
  const rejections = (summary?.files.rejected ?? []).map(
    ({ path, cause }) => `given/${path} was rejected: ${cause}`,
  );
  const untaken = (summary?.failedChecks ?? []).flatMap(({ name, samples }) =>
    name === FILE_CHECKS.untaken ? samples : [],
  );
  const errors = [...rejections, ...untaken, summary?.error ?? []].flat();
  if (errors.length > 0) throw new PitwallError(errors.join('\n'));
}
