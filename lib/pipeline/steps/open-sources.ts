import { allOf, lazily } from '../../collections.ts';
import { isReference } from '../../define/graph.ts';
import type { Source } from '../../define/source.ts';
import { duckdbEngine } from '../../engines/duckdb/engine.ts';
import type { Workspace } from '../../engines/engine.ts';
import { needsDuckDb, taskSources } from '../../sources/classify.ts';
import { viewsOf } from '../../sources/model-view.ts';
import type { SourceTask } from '../../sources/source-task.ts';
import { sourceChecks, tally } from '../../sources/tallies.ts';
import type { Ledger } from '../../state/ledger.ts';
import type { TaskContext } from '../../state/task-context.ts';
import type { Assignment, Built } from '../../update/apply.ts';
import { isInBatch } from '../../update/job.ts';
import { updateQuarantine } from '../../update/quarantine.ts';
import { sourceInputs } from '../../update/source-inputs.ts';
import { readDependencies } from '../batches/dependencies.ts';

/** What became of the rows of a task's own sources. The change is to the quarantine. */
export interface Findings
  extends Pick<Ledger, 'tallies' | 'dependencies'>,
    Pick<Built, 'checks' | 'changes'> {}

export interface OpenSources extends Pick<Assignment, 'sources' | 'inputs' | 'hasKeptRows'> {
  findings(): Promise<Findings>;
}

/** A task accounts for the rows of its `own` sources, and only reads the others. */
export async function openSources(
  context: TaskContext,
  workspace: Workspace,
  task: SourceTask,
  own: readonly Source[],
  others: readonly Source[],
): Promise<OpenSources> {
  const { dataset, lake, run } = context;
  const { session } = workspace;
  const isHandedOver = run.engine === 'athena' && needsDuckDb(dataset);
  const where = isHandedOver ? { session, engine: duckdbEngine(session, lake.store) } : workspace;
  const sources = taskSources(context, where, task);
  const tallied = lazily(() => tally(where.engine, task, own.map(sources)));

  async function examine(): Promise<Findings> {
    const found = await tallied();
    const checked = own.filter(
      (source) => isInBatch(task) || isReference(dataset, source) || sources(source).files.length > 0,
    );
    const [change, dependencies] = await allOf([
      updateQuarantine(context, where, task.batches, own.map(sources), found),
      isInBatch(task) ? readDependencies(dataset, where.engine, own, sources) : {},
    ]);
    return {
      tallies: found.tallies,
      checks: sourceChecks(dataset, checked, found.tallies),
      changes: [change],
      dependencies,
    };
  }

  const shown = isInBatch(task) ? [...others, ...own] : own.filter((source) => isReference(dataset, source));
  const inputs = new Map(
    shown.flatMap((source) => sourceInputs(context, session, task.batches, sources(source))),
  );
  const hasKept = ({ tallies }: Pick<Findings, 'tallies'>): boolean =>
    tallies.some(({ status }) => status === 'kept');
  if (!isHandedOver)
    return { sources, inputs, findings: examine, hasKeptRows: async () => hasKept(await tallied()) };

  // DuckDB classifies the rows, and Athena gets a copy of all that its SQL reads.
  const readers = [...dataset.parsed.values()];
  const read = [...inputs.keys()].filter((name) => readers.some(({ reads }) => reads.has(name)));
  const names = read.flatMap((name) => viewsOf(dataset, name, '').map(([view]) => view));
  const findings = await workspace.engine.prepare(names, async () => {
    await allOf(read.map((name) => inputs.get(name)?.load()));
    return examine();
  });
  return {
    sources,
    inputs: new Map(Array.from(inputs, ([name, input]) => [name, { ...input, load: async () => 0 }])),
    findings: async () => findings,
    hasKeptRows: async () => hasKept(findings),
  };
}
