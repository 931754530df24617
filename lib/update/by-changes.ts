import { allOf } from '../collections.ts';
import type { Model } from '../define/model.ts';
import type { Difference } from '../engines/duckdb/difference.ts';
import { createDifference, selectSide } from '../engines/duckdb/difference.ts';
import type { View } from '../engines/engine.ts';
import type { Query } from './algebra/operator.ts';
import { operatorsIn } from './algebra/operator.ts';
import type { Changes } from './input.ts';
import type { Job } from './job.ts';
import { selectWith } from './job.ts';
import { partnersOf } from './linearity.ts';

/**
 * What a model that is linear in each changed input gains and loses. The inputs take turns: while one's changes pass
 * through the model, those before it are as they are now, and those after it as they were.
 */
export async function differenceByChanges(
  job: Job,
  model: Model,
  operator: Query,
  changes: ReadonlyMap<string, Changes>,
): Promise<Difference> {
  const changed = [...changes].flatMap(([name, each]) => (each.extent === 'few' ? [{ name, ...each }] : []));
  const terms = await allOf(
    changed.map(async ({ name, difference }, turn) => {
      const partners = partnersOf(operator, name);
      const others = [...changes.keys()]
        .filter((other) => other !== name)
        .map(async (other): Promise<View[]> => {
          if (!partners.includes(other)) return [[other, await job.input(other).empty()]];
          const later = changed.slice(turn).find((each) => each.name === other);
          if (later) return [[other, await later.before()]];
          await job.input(other).load();
          return [];
        });
      const views = (await allOf(others)).flat();
      // What a UNION ALL gives without this input is on both sides, and cancels out.
      const needsBoth = operatorsIn(operator).some(({ kind }) => kind === 'union');
      const side = (which: 'added' | 'removed'): string[] =>
        needsBoth || difference[which] > 0
          ? [selectWith(job, model, [...views, [name, selectSide(difference, which)]])]
          : [];
      return { added: side('added'), removed: side('removed') };
    }),
  );
  return createDifference(job.session, `_difference_${model.name}`, Object.keys(model.columns), {
    added: terms.flatMap(({ added }) => added),
    removed: terms.flatMap(({ removed }) => removed),
  });
}
