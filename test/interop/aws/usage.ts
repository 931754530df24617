import { groupBy } from '../../../lib/collections.ts';
import type { Deployed } from './deployment.ts';

/** Like `stacks.after`. With PITWALL_USAGE set it also prints what AWS would charge for, for docs/deployment.md. */
export async function metered(deployed: Deployed, action: () => Promise<unknown>) {
  const { calls } = deployed.cloud.wire;
  const earlier = calls.length;
  const executions = await deployed.stacks.after(action);
  if (!process.env.PITWALL_USAGE) return executions;

  const events = (await Promise.all(executions.map(deployed.stacks.eventsOf))).flat();
  const seconds: Record<string, number> = {};
  for (const {
    type,
    timestamp,
    stateEnteredEventDetails: entered,
    stateExitedEventDetails: exited,
  } of events) {
    const name = (entered ?? exited)?.name;
    if (/^(Task|Map)State(Entered|Exited)/.test(type))
      seconds[name] = (seconds[name] ?? 0) + ((exited ? 1 : -1) * Number(timestamp)) / 1000;
  }
  const kinds = groupBy(calls.slice(earlier), ({ what }) =>
    what.includes('list-type') ? 'LIST' : what.split(' ')[0],
  );
  console.log({
    executions: executions.length,
    transitions: events.filter(({ type }) => type.endsWith('StateEntered')).length,
    seconds,
    requests: Object.fromEntries([...kinds].map(([kind, all]) => [kind, all.length])),
  });
  return executions;
}
