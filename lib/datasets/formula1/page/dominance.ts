import { compareText, groupBy, sum } from '../../../collections.ts';
import { counted } from '../../../report/page/words.ts';
import type { Form } from '../../ergast/report/contents.ts';

export interface Dominance {
  readonly name: string;
  readonly finishes: number;
  readonly average: number;
  readonly seasons: readonly Form[];
}

const RANKED = 10;

/**
 * Ranks as the dominant-drivers and dominant-teams analyses do. Few could reach their usual minimum
 * of finishes in a few seasons, so it falls until ten do, and to a third of the most that anyone has.
 */
export function dominance(
  form: readonly Form[],
  usualMinimum: number,
): { minimum: number; ranked: Dominance[] } {
  const all = [...groupBy(form, ({ id }) => id).values()].map((seasons) => {
    const finishes = sum(seasons, (season) => season.finishes);
    const average = sum(seasons, ({ score }) => score) / finishes;
    return { name: seasons[0]?.name ?? '', finishes, average, seasons };
  });
  const counts = all.map(({ finishes }) => finishes).sort((a, b) => b - a);
  const minimum = Math.min(usualMinimum, Math.ceil((counts[0] ?? 0) / 3), counts[RANKED - 1] ?? 1);
  const ranked = all
    .filter(({ finishes }) => finishes >= minimum)
    .sort((a, b) => b.average - a.average || compareText(a.name, b.name))
    .slice(0, RANKED);
  return { minimum, ranked };
}

export const topTens = (count: number): string => counted(count, 'top-ten finish', 'top-ten finishes');
