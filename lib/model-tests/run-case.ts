import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { FILE_CHECKS } from '../bronze/warnings.ts';
import { compareText, groupBy } from '../collections.ts';
import type { Dataset } from '../define/dataset.ts';
import { type Model, qualifiedName } from '../define/model.ts';
import { PitwallError } from '../errors.ts';
import type { Lake } from '../iceberg/table.ts';
import { ingest } from '../operations/ingest.ts';
import { withOverlay } from '../pipeline/dry-run.ts';
import { runLocally } from '../pipeline/local-runner.ts';
import { withStagedLedger } from '../pipeline/staged-ledger.ts';
import { filesIn } from '../state/file-list.ts';
import { folderLake } from '../state/lake.ts';
import { publishedTables } from '../state/published.ts';
import { compare, type Mismatch } from './compare.ts';
import { mayStandIn, withStandIns } from './stand-ins.ts';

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
export interface Tested {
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
  // A case should not have to copy the folders of real deliveries, so a file may also be named as its source.
  const sources = dataset.sources.map((source) => ({
    ...source,
    files: source.files && [...source.files, `${source.name}.*`],
  }));
  const calendar = dataset.calendar && {
    ...dataset.calendar,
    source: sources[dataset.sources.indexOf(dataset.calendar.source)] ?? dataset.calendar.source,
  };
  const lenient = { ...dataset, sources, calendar };
  const standIns = await untakenAmong(
    lake,
    withStandIns(lenient, []),
    paths.filter((path) => mayStandIn(dataset, path)),
  );
  const files = paths.filter((path) => !standIns.includes(path));
  if (files.length > 0) await ingest(lake.store, dataset.name, files);
  // Without a file, only a rebuild makes a run.
  const rebuild = files.length > 0 ? [] : dataset.models.map(qualifiedName);
  const [summary] = await runLocally(lake, withStandIns(lenient, standIns), {
    limits: NO_LIMITS,
    unobserved: true,
    rebuild,
  });
  const rejections = (summary?.files.rejected ?? []).map(
    ({ path, cause }) => `given/${path} was rejected: ${cause}`,
  );
  const untaken = (summary?.failedChecks ?? []).flatMap(({ name, samples }) =>
    name === FILE_CHECKS.untaken ? samples : [],
  );
  const errors = [...rejections, ...untaken, summary?.error ?? []].flat();
  if (errors.length > 0) throw new PitwallError(errors.join('\n'));
}

/** A source often has a model's name, and comes first. A file named with its database is never a source's. */
async function untakenAmong(lake: Lake, dataset: Dataset, paths: readonly string[]): Promise<string[]> {
  const isOfSource = (path: string): boolean =>
    dataset.sources.some(({ name }) => `${name}.csv` === basename(path));
  const doubtful = paths.filter((path) => !isOfSource(path) && basename(path).split('.').length === 2);
  const entries = await withOverlay(lake, async (overlay) => {
    if (doubtful.length === 0) return [];
    await ingest(overlay.store, dataset.name, doubtful);
    return withStagedLedger(overlay, dataset, ({ lake: { store } }, { files }) => filesIn(store, files));
  });
  return paths.filter(
    (path) =>
      !isOfSource(path) && !entries.some((file) => file.path === basename(path) && file.staged.length > 0),
  );
}
