import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { FAULTS, faultsFrom } from '../support/faults.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';
import { type TestLake, testLake } from '../support/lake.ts';
import { loadOwn } from '../support/own-dataset.ts';
import { criticalIn, type Expected, type Replay, type Row, STAYS_IN_BATCH, selectAsText } from './replay.ts';
import { type Definition, forPitwall, type Story, statesOf } from './story.ts';

/** Where Pitwall parts from the replay. Shrinking keeps its `kind`. */
export class Difference extends Error {
  kind: string;
  constructor(kind: string, detail: string) {
    super(`${kind}: ${detail}`);
    this.kind = kind;
  }
}

/** What the manual says that a definition may not do, and that a story may try. */
const REFUSALS = [
  /must be one value of its own row/,
  /built batch by batch, and read by a table that spans batches/,
];

const RUN = { limits: { maxShrinkPercent: 100, maxInvalidPercent: 100 }, unobserved: true };

const textOf = (row: Row) => JSON.stringify(row, Object.keys(row).sort());
const bare = (table: string) => table.replace('d_gold.', '');

/** Those of one list that the other lacks, counting copies. */
function beyond(items: readonly string[], others: readonly string[]) {
  const left = new Map<string, number>();
  for (const item of others) left.set(item, (left.get(item) ?? 0) + 1);
  return items.filter((item) => left.set(item, (left.get(item) ?? 0) - 1).get(item) < 0);
}

function expectSame(kind: string, found: readonly string[], expected: readonly string[]) {
  const lines = [
    ...beyond(expected, found)
      .slice(0, 8)
      .map((each) => `\n  missing    ${each}`),
    ...beyond(found, expected)
      .slice(0, 8)
      .map((each) => `\n  unexpected ${each}`),
  ];
  if (lines.length > 0) throw new Difference(kind, lines.join(''));
}

const linesOf = (rows: Record<string, Row[]>, tables: readonly string[]) =>
  tables.flatMap((table) => rows[table].map((row) => `${table} ${textOf(row)}`));

async function publishedLines(lake: TestLake, tables: readonly string[]) {
  const selects = tables.map(
    (table) => `SELECT '${table}' AS name, json FROM (${selectAsText(`d_gold.${table}`)})`,
  );
  if (selects.length === 0) return [];
  const rows = await lake.query(selects.join(' UNION ALL ')).catch((error) => {
    throw new Difference('tables cannot be read', error.message);
  });
  return rows.map(({ name, json }) => `${name} ${textOf(JSON.parse(json))}`);
}

const tablesOf = ({ tables }: Definition) =>
  Object.keys(tables).filter((name) => tables[name].publish !== false);

const labelOf = ({ table, name }) => `${bare(table)}: ${name}`;

/** A run need not repeat a warning about rows that it did not compute. One that computes them all has the exact counts. */
function expectVerdicts(summary, expected: Expected, before: Expected | undefined) {
  const failures = criticalIn(expected).map(labelOf);
  if (summary.status === 'failed' && !summary.error.startsWith('Critical checks failed'))
    throw new Difference('the run broke', summary.error.split('Stack Trace')[0]);
  const found = criticalIn(summary).map(labelOf);
  // What later models make of rows that left their batch is not defined.
  const stray = (label: string) => label.endsWith(STAYS_IN_BATCH);
  if (failures.some(stray)) return expectSame('critical checks differ', [`${found.some(stray)}`], ['true']);
  expectSame(
    'critical checks differ',
    [...new Set(found), summary.status],
    [...failures, failures.length > 0 ? 'failed' : 'succeeded'],
  );

  const warnings = ({ failedChecks }) =>
    failedChecks.filter(({ level, name }) => level === 'warning' && name.startsWith('check'));
  const counted = (check) => `${labelOf(check)}, ${check.failedRows} rows`;
  if (!before)
    return expectSame('warnings differ', warnings(summary).map(counted), warnings(expected).map(counted));
  const reported = warnings(summary).map(labelOf);
  const isDue = (check) =>
    reported.includes(labelOf(check)) ||
    check.failedRows > (warnings(before).find((each) => labelOf(each) === labelOf(check))?.failedRows ?? 0);
  expectSame('warnings differ', reported, warnings(expected).filter(isDue).map(labelOf));
}

/** Runs a story, and throws a `Difference` at the first one. Gives what became of it otherwise. */
export async function play(story: Story, replay: Replay) {
  const states = statesOf(story);
  // A story that DuckDB cannot run is given up before Pitwall is troubled.
  for (const state of states) state.expected = await replay.expect(state.definition, state.bronze);
  const folder = scratchFolder();
  const options = { ...RUN, ...story.options };
  const outcome = { runs: 0, failedRuns: 0, isRefused: false };
  let lake: TestLake;
  /** The rows that each table was last given, and the last run that published. */
  let [published, last]: [Record<string, Row[]>, Expected | undefined] = [{}, undefined];

  async function run({ definition, expected }, more = {}) {
    const summary = await lake.attempt({ ...options, ...more });
    outcome.runs++;
    expectVerdicts(summary, expected, more.fullRefresh ? undefined : last);
    if (summary.status === 'failed') outcome.failedRuns++;
    else [published, last] = [{ ...published, ...expected.rows }, expected];

    const tables = tablesOf(definition).filter((table) => table in published);
    expectSame('rows differ', await publishedLines(lake, tables), linesOf(published, tables));
    expectSame(
      'row counts differ',
      summary.tables.map(({ name, rows }) => `${bare(name)} ${rows}`),
      tables.map((table) => `${table} ${published[table].length}`),
    );
    if (last) expectSame('accounts differ', summary.sources.map(textOf), last.sources.map(textOf));
    return summary;
  }

  /** After a fault, the tables are all as they were or all as they should be. */
  async function runWithFault(state) {
    const { fault, definition, expected } = state;
    const [failingAt, before] = [faultsFrom(lake), [published, last]];
    const tables = tablesOf(definition).filter((table) => table in published);
    for (let write = fault.write === 'each' ? 1 : fault.write; ; write++) {
      [published, last] = before;
      const wasReached = await failingAt(write, FAULTS[fault.name], (faulty) =>
        lake.attempt(options, faulty),
      );
      const found = await publishedLines(lake, tables);
      const old = linesOf(published, tables);
      if (criticalIn(expected).length > 0 || beyond(found, old).length + beyond(old, found).length === 0)
        expectSame(`rows differ after a fault`, found, old);
      else expectSame(`rows differ after a fault`, found, linesOf(expected.rows, tables));
      // The run that met the fault may have published, and given the warnings.
      last &&= { ...last, failedChecks: expected.failedChecks };
      if (!last && criticalIn(expected).length === 0) last = expected;
      await run(state).catch((error) => {
        error.message += `\n  after a fault at write ${write}`;
        throw error;
      });
      if (fault.write !== 'each' || !wasReached) return;
    }
  }

  let at = 'run 1';
  try {
    for (const [index, state] of states.entries()) {
      at = `run ${index + 1}`;
      if (story.runs[index].definition) {
        const dataset = await loadOwn(forPitwall(state.definition)).catch((error) => {
          if (!REFUSALS.some((refusal) => refusal.test(error.message)))
            throw new Difference('the definition is refused', error.message);
        });
        if (!dataset) return { ...outcome, isRefused: true };
        lake = testLake(dataset, folder);
      }
      for (const [path, lines] of Object.entries(state.files ?? {})) {
        if (lines) writeFiles(lake.bronze, { [path]: `${lines.join('\n')}\n` });
        else rmSync(join(lake.bronze, path), { force: true });
      }
      await (state.fault ? runWithFault(state) : run(state));
    }
    at = 'the full refresh';
    // At its usual sizes, since a table that counts as very wide is written again without being compared.
    const { tables } = await run(states.at(-1), { fullRefresh: true, thresholds: {} });
    expectSame(
      'tables were written again',
      tables.filter(({ changed }) => changed).map(({ name }) => name),
      [],
    );
    return outcome;
  } catch (error) {
    const difference = error instanceof Difference ? error : new Difference('the run threw', error.stack);
    difference.message = `In ${at}, ${difference.message}`;
    throw difference;
  } finally {
    rmSync(folder, { recursive: true });
  }
}
