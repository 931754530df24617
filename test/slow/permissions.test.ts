import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import * as deployed from '../../lib/aws/deployed-project.ts';
import * as lakes from '../../lib/aws/lake.ts';
import { layerOf } from '../../lib/aws/layout.ts';
import { readProject } from '../../lib/config/project.ts';
import { openf1 } from '../../lib/datasets/index.ts';
import * as metrics from '../../lib/observe/metrics-sender.ts';
import { type Access, accessOfLambdas } from '../../lib/stacks/permissions.ts';
import { folderLake } from '../../lib/state/lake.ts';
import { walk } from '../../lib/storage/walk.ts';
import { LAMBDA_CONTEXT, standInForLambda } from '../aws/lambda.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';

// The emulator checks the real policies, on a few kinds of run. This takes the handlers through more.

/** Which calls on a store and a catalog an access allows. */
function rulesOf({ list = [], read = [], write = [], remove = [], bronze, tables, records }: Access) {
  const within = (patterns) => (key) =>
    patterns.some((pattern) => new RegExp(`^${pattern.replaceAll('*', '.*')}$`).test(key));
  const reads = within([...read, ...(bronze === 'read' ? ['bronze/*'] : [])]);
  const listed = [...list, ...read, ...(bronze ? ['bronze'] : [])].map(layerOf);
  const never = () => false;
  return {
    store: {
      list: (folder) => listed.includes(layerOf(folder)),
      read: reads,
      localPath: reads,
      download: reads,
      readRange: ({ key }) => reads(key),
      write: within(write),
      create: within(write),
      upload: (_, key) => within(write)(key),
      remove: within(remove),
    },
    catalog: {
      load: () => tables !== undefined,
      swap: ({ name }) => tables === 'commit' || (records && name.startsWith('pitwall_ops.')),
      list: never,
      drop: never,
    },
  };
}

const shopFiles = async () =>
  new Map(walk('examples/shop/data').map(({ path, route }) => [route.slice(1), readFileSync(path)]));

test.each([
  ['shop', 'shop_silver.orders', shopFiles, /changes/],
  ['openf1', 'f1_silver_db.laps_silver', openf1.sample, /^round-2\/.*laps/],
])(
  'no handler asks for more than its role allows, in any kind of run of %s',
  async (dataset, table, filesOf, isLate) => {
    const folder = scratchFolder();
    const lake = folderLake(folder);
    const refused = new Set<string>();
    vi.spyOn(deployed, 'deployedProject').mockReturnValue(await readProject('examples/shop'));
    vi.spyOn(metrics, 'sendMetrics').mockResolvedValue();

    async function call(handler: string, event: object) {
      const parts = Object.entries(rulesOf(accessOfLambdas({ config: {}, datasets: [] })[handler])).map(
        ([part, rules]) => {
          const watched = Object.entries(rules).map(([method, allows]) => [
            method,
            (...args) => {
              if (!allows(...args)) refused.add(`${handler}: ${method} ${args[0]?.name ?? args[0]}`);
              return lake[part][method](...args);
            },
          ]);
          return [part, { ...lake[part], ...Object.fromEntries(watched) }];
        },
      );
      vi.spyOn(lakes, 'awsLake').mockReturnValue(Object.fromEntries(parts));
      standInForLambda();
      return (await import(`../../lambdas/${handler}.ts`)).handler(event, LAMBDA_CONTEXT);
    }

    /** As the state machine does. `stopBefore` fails the run there. */
    async function execute(request = {}, stopBefore?: string) {
      const start = { execution: 'e', runId: crypto.randomUUID(), request: { dataset, ...request } };
      const state = await call('lease', start);
      state.planned = await call('plan', state);
      expect(state.planned.plan.hasWork).toBe(true);
      for (const task of state.planned.tasks) await call('stage', { ...state, task });
      state.routed = await call('route', state);
      for (const task of state.routed.tasks) await call('transform', { ...state, task });
      for (const name of ['span', 'audit', 'publish', 'observe', 'release', 'report']) {
        if (name === stopBefore) state.failure = { Error: 'States.Timeout' };
        else await call(name, state);
      }
    }

    const bronze = join(folder, 'bronze', dataset);
    const files = await filesOf();
    const late = [...files.keys()].find((path) => isLate.test(path));
    writeFiles(bronze, Object.fromEntries([...files].filter(([path]) => path !== late)));
    await execute({ onlyIfNews: true });
    writeFiles(bronze, { [late]: files.get(late) });
    await execute({ onlyIfNews: true }, 'publish');
    await execute({ onlyIfNews: true });
    writeFiles(bronze, { [late]: 'colour\nred\n' });
    await execute();
    await execute({ fullRefresh: true });
    await execute({ rebuild: [table] });
    rmSync(join(bronze, late));
    await execute({ limits: { maxShrinkPercent: 100, maxInvalidPercent: 100 } });
    await call('maintain', { dataset });

    expect([...refused]).toEqual([]);
  },
);
