import { allOf } from '../collections.ts';
import type { Dataset } from '../define/dataset.ts';
import { batchedModels, graphOf, unbatchedModels } from '../define/graph.ts';
import { messageOf } from '../errors.ts';
import type { Lake } from '../iceberg/table.ts';
import type { RunSummary } from '../observe/run-summary.ts';
import { bronzeFolder } from '../state/lake.ts';
import { withLease } from '../state/lease.ts';
import { newRun, type RunContext, type RunSettings } from '../state/run.ts';
import { grouped } from '../wording.ts';
import { audit } from './steps/audit.ts';
import { observe, type Progress } from './steps/observe.ts';
import { hasNews, plan } from './steps/plan.ts';
import { publish } from './steps/publish.ts';
import { route } from './steps/route.ts';
import { stage } from './steps/stage.ts';
import { sweep } from './steps/sweep.ts';
import { transform, transformUnbatched } from './steps/transform.ts';

export interface RunOptions extends Partial<RunSettings>, Pick<RunContext, 'unobserved'> {
  /** Told what the run is about to do. */
  readonly onProgress?: (activity: string) => void;
}

/** Runs the steps in order in this process, and again if files landed meanwhile. One summary for each run. */
export async function runLocally(
  lake: Lake,
  dataset: Dataset,
  options: RunOptions = {},
): Promise<RunSummary[]> {
  const { onProgress = () => {}, unobserved } = options;
  const { summary, mayHaveNews } = await withLease(
    { lake, dataset, run: newRun(options), unobserved },
    onProgress,
    async (context) => {
      const progress = await runSteps(context, onProgress);
      // The look goes on while the run is recorded. If it fails, a listing tells why.
      const look = progress.plan?.hasWork
        ? lake.store.seemsUnchanged?.(bronzeFolder(dataset.name)).catch(() => false)
        : true;
      const summary = await observe(context, progress);
      // What a sweep misses, the next one or maintenance removes.
      if (progress.plan?.hasWork) await sweep(context).catch(() => {});
      return { summary, mayHaveNews: !(await look) };
    },
  );

  const plain = { ...options, fullRefresh: false, readmit: false, rebuild: [] };
  const again =
    summary.status === 'succeeded' && mayHaveNews && (await hasNews({ lake, dataset, run: newRun(plain) }));
  return again ? [summary, ...(await runLocally(lake, dataset, plain))] : [summary];
}

/** A count is shown in at most so many steps. */
const STEPS = 100;

/** Shows an activity, and gives the function that counts one more of its parts as done. */
function counting(activity: string, total: number, onProgress: (activity: string) => void): () => void {
  let done = 0;
  const show = (): void => onProgress(`${activity} (${grouped(done)} of ${grouped(total)})`);
  show();
  return () => {
    if (++done % Math.ceil(total / STEPS) === 0 || done === total) show();
  };
}

async function runSteps(context: RunContext, onProgress: (activity: string) => void): Promise<Progress> {
  async function each(tasks: number, step: typeof stage, atOnce: number): Promise<void> {
    const waiting = Array.from({ length: tasks }, (_, task) => task);
    async function work(): Promise<void> {
      for (let task = waiting.shift(); task !== undefined; task = waiting.shift()) {
        await step(context, task).catch((error: unknown) => {
          waiting.length = 0;
          throw error;
        });
      }
    }
    await allOf(Array.from({ length: atOnce }, work));
  }

  const progress: Progress = {};
  try {
    onProgress('Looking for new files');
    progress.plan = await plan(context);
    if (!progress.plan.hasWork) return progress;
    // The models are parsed meanwhile, and a failure is thrown in its turn.
    graphOf(context.dataset).catch(() => {});
    // One task is parsed in Node while DuckDB types the rows of up to two others.
    const reading = counting('Reading files', progress.plan.filesToStage, onProgress);
    await each(progress.plan.stagingTasks, (own, task) => stage({ ...own, onDone: reading }, task), 3);
    const tasks = await route(context, progress.plan, Number.POSITIVE_INFINITY);
    progress.transformTasks = tasks;
    const graph = await graphOf(context.dataset);
    const onDone = counting(
      'Building tables',
      tasks * batchedModels(graph).length + unbatchedModels(graph).length,
      onProgress,
    );
    await each(tasks, (own, task) => transform({ ...own, onDone }, task), 1);
    await transformUnbatched({ ...context, onDone }, tasks);
    onProgress('Checking');
    await audit(context, tasks);
    onProgress('Publishing');
    await publish(context, tasks);
  } catch (error) {
    progress.error = messageOf(error);
  }
  return progress;
}
