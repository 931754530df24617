import { THRESHOLDS } from '../../lib/state/thresholds.ts';
import { FAULTS } from '../support/faults.ts';
import { arrivals } from './arrivals.ts';
import { models } from './models.ts';
import { type Random, seeded } from './random.ts';
import { criticalIn, type Expected, type Replay, STAYS_IN_BATCH } from './replay.ts';
import { drawSources } from './sources.ts';
import { type Definition, landed, type Run, type Story, without, withoutTable } from './story.ts';

type Tables = Definition['tables'];

export interface Settings {
  /** Options of every run, besides the thresholds. */
  readonly options?: object;
  /** The share of runs that meet a fault at some write, or `each` for a fault at every write of one run. */
  readonly faults?: number | 'each';
}

function drawThresholds({ pick, chance }: Random) {
  const share = pick([0, 0.2, 0.5, 1]);
  return Object.fromEntries(
    Object.keys(THRESHOLDS).flatMap((name) => (chance(share) ? [[name, pick([1, 2, 5, 20])]] : [])),
  );
}

/** The tables without the keys and checks that fail, and without those whose rows leave their batch. */
function mended(tables: Tables, expected: Expected): Tables {
  let left = { ...tables };
  for (const { table, name } of criticalIn(expected)) {
    if (name === STAYS_IN_BATCH) left = withoutTable(left, table);
    else if (left[table]) left[table] = without(left[table], name.startsWith('key') ? 'key' : 'checks');
  }
  return left;
}

const publishesAny = (tables: Tables) => Object.values(tables).some(({ publish }) => publish !== false);

/** The story of a seed. It is drawn with the replay at hand, so that most tables have rows and most runs succeed. */
export async function drawStory(
  seed: number,
  replay: Replay,
  { options, faults = 0 }: Settings = {},
): Promise<Story> {
  const random = seeded(seed);
  const { int, pick, chance, weighted } = random;
  const { definition: base, relations } = drawSources(random);
  const files = arrivals(random, base.sources);
  let bronze = files.first();
  const attempt = (tables: Tables) => replay.expect({ ...base, tables }, bronze).catch(() => undefined);
  const { added, edited } = models(random, relations, attempt);

  let tables: Tables = {};
  for (let left = int(2, 5); left > 0; left--) tables = await added(tables, left > 1 && chance(0.3));
  const runs: Run[] = [{ definition: { ...base, tables }, files: bronze }];

  let [expected, undo, removed] = [await attempt(tables), undefined, undefined];
  for (let left = int(3, 4); left > 0 && expected; left--) {
    const [before, earlier] = [tables, bronze];
    const hasFailed = criticalIn(expected).length > 0;
    const undoes = hasFailed && undo && chance(0.4);
    const edit = weighted({ none: 12, edit: 2, add: 1, remove: left > 1 ? 2 : 0 });
    if (hasFailed && !undoes && chance(0.85)) tables = mended(tables, expected);
    else if (removed) [tables, removed] = [{ ...removed, ...tables }, undefined];
    else if (edit === 'edit') tables = edited(tables);
    else if (edit === 'add') tables = await added(tables);
    else if (edit === 'remove') [tables, removed] = [withoutTable(tables, pick(Object.keys(tables))), tables];
    if (!publishesAny(tables)) [tables, removed] = [before, undefined];

    const draw = chance(removed ? 0.4 : 0.05) ? files.withoutMonth : files.next;
    const arriving = undoes ? undo : tables !== before && !removed && chance(0.4) ? {} : draw(bronze);
    undo = Object.fromEntries(Object.keys(arriving).map((path) => [path, earlier[path] ?? null]));
    bronze = landed(bronze, arriving);
    expected = await attempt(tables);
    if (expected)
      runs.push({ ...(tables !== before && { definition: { ...base, tables } }), files: arriving });
  }

  // These have draws of their own, so that a seed keeps its SQL and files as thresholds come and go.
  const thresholds = drawThresholds(seeded(-seed - 2));
  const name = () => pick(Object.keys(FAULTS));
  const everywhere = faults === 'each' ? int(Math.min(1, runs.length - 1), runs.length - 1) : undefined;
  const withFaults = runs.map((run, index) => {
    if (index === everywhere) return { ...run, fault: { name: name(), write: 'each' } };
    return everywhere === undefined && chance(faults)
      ? { ...run, fault: { name: name(), write: int(1, 70) } }
      : run;
  });
  return { runs: withFaults, options: { thresholds, ...options } };
}
