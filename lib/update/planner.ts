import type { Model } from '../define/model.ts';
import { identifier } from '../sql.ts';
import type { Strategy } from '../state/run.ts';
import type { Trace, TracedInputs } from './affected-rows.ts';
import { affectedRows } from './affected-rows.ts';
import type { QueryFacts } from './algebra/analysis.ts';
import type { ColumnId, Construct, Query } from './algebra/operator.ts';
import { obstacleTo } from './linearity.ts';

// The one place that decides how a table is brought up to date. It reads no rows.

/** How an input differs from what the last publication was made from. */
export type Extent = 'none' | 'few' | 'many';

export type UpdatePlan =
  | { readonly update: 'skipped' }
  /** The model runs over each input's added and removed rows in turn. */
  | { readonly update: 'rows'; readonly by: 'changes'; readonly operator: Query }
  /** The model runs for the values that the affected rows have or had in these columns. */
  | {
      readonly update: 'rows';
      readonly by: 'groups';
      readonly columns: readonly string[];
      readonly select: (inputs: TracedInputs) => string;
    }
  | { readonly update: 'whole'; readonly reason: Construct };

export type Update = UpdatePlan['update'];

export interface Situation {
  readonly model: Pick<Model, 'columns' | 'key'>;
  /** Why the stored rows may not be what this SQL made of the inputs as they were. */
  readonly doubt?: string;
  readonly inputs: ReadonlyMap<string, Extent>;
  /** Needed only if few rows have changed. */
  readonly facts?: QueryFacts;
  /** For tests: the way to take wherever it gives the right rows. */
  readonly forced?: Strategy;
}

/** More columns tell groups apart no better, and cost more to trace. */
const MAX_GROUP_COLUMNS = 4;

export function planUpdate({ model, doubt, inputs, facts, forced }: Situation): UpdatePlan {
  const whole = (reason: Construct | string): UpdatePlan => ({
    update: 'whole',
    reason: typeof reason === 'string' ? { what: reason } : reason,
  });
  if (doubt) return whole(doubt);
  if (forced === 'whole') return whole('it was asked for');
  const changed = [...inputs.keys()].filter((name) => inputs.get(name) !== 'none');
  if (changed.length === 0) return { update: 'skipped' };
  const swamped = changed.find((name) => inputs.get(name) === 'many');
  if (swamped || !facts) return whole(`much of ${swamped} may have changed`);

  const { operator, volatile, collation } = facts;
  if (volatile) return whole(volatile);
  const obstacle = changed.map((name) => obstacleTo(operator, name)).find(Boolean);
  if (!obstacle && forced !== 'groups') return { update: 'rows', by: 'changes', operator };
  if (collation) return whole(collation);

  // DuckDB computes only the affected groups if they are told by their own keys, so that is tried first.
  const byKeys = byGroups(model, operator, changed, false);
  const plan = 'update' in byKeys ? byKeys : byGroups(model, operator, changed, true);
  return 'update' in plan ? plan : whole(plan.lostAt ?? obstacle ?? 'no column can be traced');
}

function byGroups(
  model: Situation['model'],
  operator: Query,
  changed: readonly string[],
  looksUpGroups: boolean,
): UpdatePlan | Pick<Trace, 'lostAt'> {
  const trace = (inputs: TracedInputs): Trace | undefined =>
    affectedRows(operator, { ...inputs, looksUpGroups });
  const affected = trace({ changed: (name) => changed.find((each) => each === name), every: String });
  const idOf = (name: string): ColumnId => operator.outputs?.find((output) => output.name === name)?.id ?? '';
  const traceable = Object.keys(model.columns).filter((name) => affected?.columns.has(idOf(name)));
  if (traceable.length === 0) return { lostAt: affected?.lostAt };
  const isKeyed = model.key.length > 0 && model.key.every((name) => traceable.includes(name));
  const columns = (isKeyed ? model.key : traceable).slice(0, MAX_GROUP_COLUMNS);
  const named = columns.map((name) => `${idOf(name)} AS ${identifier(name)}`);
  const select = (inputs: TracedInputs): string =>
    `SELECT ${named.join(', ')} FROM (${trace(inputs)?.select(columns.map(idOf))})`;
  return { update: 'rows', by: 'groups', columns, select };
}
