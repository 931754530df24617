import { Command, CommanderError } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { messageOf, UsageError } from '../errors.ts';
import { withRemedy } from '../state/damage.ts';
import { addCheck } from './commands/check.ts';
import { addDemo } from './commands/demo.ts';
import { addDiff } from './commands/diff.ts';
import { addDrop } from './commands/drop.ts';
import { addErase } from './commands/erase.ts';
import { addExplain } from './commands/explain.ts';
import { addFetch } from './commands/fetch.ts';
import { addHistory } from './commands/history.ts';
import { addIngest } from './commands/ingest.ts';
import { addInit } from './commands/init.ts';
import { addLineage } from './commands/lineage.ts';
import { addMaintain } from './commands/maintain.ts';
import { addPreview } from './commands/preview.ts';
import { addQuery } from './commands/query.ts';
import { addReport } from './commands/report.ts';
import { addRollback } from './commands/rollback.ts';
import { addRun } from './commands/run.ts';
import { addShow } from './commands/show.ts';
import { addStatus } from './commands/status.ts';
import { addTables } from './commands/tables.ts';
import { addTest } from './commands/test.ts';
import { Exit } from './exit.ts';
import { addHelp, asksForHelp } from './help.ts';
import { remark } from './terminal.ts';

const COMMANDS = [
  addInit,
  addIngest,
  addFetch,
  addRun,
  addPreview,
  addCheck,
  addTest,
  addQuery,
  addShow,
  addReport,
  addTables,
  addStatus,
  addLineage,
  addExplain,
  addHistory,
  addDiff,
  addRollback,
  addErase,
  addDrop,
  addMaintain,
  addDemo,
];

/** Runs a command line, without `node` and the script, and sets the exit status. */
export async function main(args: readonly string[]): Promise<void> {
  // The AWS SDK's version is pinned, so its notice about later versions is not for our users.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';
  const program = new Command('pitwall')
    .description('Turns raw files into clean Apache Iceberg tables, and queries them.')
    .version(manifest.version)
    .option(
      '--lake <lake>',
      'a folder, or aws://STAGE for a deployed lake (default: $PITWALL_LAKE, else ./lake)',
    )
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError('(add --help for usage)')
    .exitOverride();
  for (const add of COMMANDS) add(program);
  if (asksForHelp(args)) await addHelp(program);

  try {
    await program.parseAsync(args.map(notAnOption), { from: 'user' });
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? Exit.done : Exit.usage;
      return;
    }
    remark(
      `error: ${process.env.PITWALL_DEBUG && error instanceof Error ? error.stack : withRemedy(messageOf(error))}`,
    );
    process.exitCode = error instanceof UsageError ? Exit.usage : Exit.failed;
  }
}

/** SQL that begins with a comment would be taken for an option, but no option has a second line. */
const notAnOption = (arg: string): string => (/^--(?![\w-]+=).*[\r\n]/.test(arg) ? ` ${arg}` : arg);
