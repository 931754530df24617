import { allOf } from '../collections.ts';
import { fullNameOf } from '../define/graph.ts';
import type { Model } from '../define/model.ts';
import type { Difference } from '../engines/duckdb/difference.ts';
import { createDifference, selectSide } from '../engines/duckdb/difference.ts';
import type { View } from '../engines/engine.ts';
import { identifier } from '../sql.ts';
import type { Query } from './algebra/operator.ts';
import { operatorsIn } from './algebra/operator.ts';
import type { Changes } from './input.ts';
import type { Job } from './job.ts';
import { selectWith } from './job.ts';
import { linkBetween, partnersOf } from './linearity.ts';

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
      // What a UNION ALL gives without this input is on both sides, and cancels out.
      const needsBoth = operatorsIn(operator).some(({ kind }) => kind === 'union');
      const sides = (['added', 'removed'] as const).filter((side) => needsBoth || difference[side] > 0);
      const others = [...changes.keys()]
        .filter((other) => other !== name)
        .map(async (other): Promise<View[]> => {
          if (!partners.includes(other)) return [[other, await job.input(other).empty()]];
          const later = changed.slice(turn).find((each) => each.name === other);
          if (!later) await job.input(other).load();
          const rows = later
            ? await later.before()
            : `FROM ${identifier(fullNameOf(job.context.dataset, other))}`;
          const [own, theirs] = (sides.length > 1 && linkBetween(operator, name, other)) || [];
          if (!own || !theirs) return later ? [[other, rows]] : [];
          // Both sides join with it, so the rows that either can meet are picked out in one scan.
          const met = `_met_${model.name}_${turn}_${other}`;
          const sql = `SELECT partner.* FROM (${rows}) AS partner SEMI JOIN ${identifier(difference.name)} AS changed
            ON partner.${identifier(theirs)} = changed.${identifier(own)}`;
          await job.engine.create({ name: met, sql });
          return [[other, `FROM ${identifier(met)}`]];
        });
      const views = (await allOf(others)).flat();
      const side = (which: 'added' | 'removed'): string[] =>
        sides.includes(which)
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
