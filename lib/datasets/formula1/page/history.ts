import { groupBy } from '../../../collections.ts';
import { bars } from '../../../report/page/charts/bars.ts';
import { yearChooser } from '../../../report/page/choosers.ts';
import { type Child, el } from '../../../report/page/dom.ts';
import { card, pair, title } from '../../../report/page/layout.ts';
import { pick } from '../../../report/page/route.ts';
import { table } from '../../../report/page/table.ts';
import { counted, figure, UNKNOWN } from '../../../report/page/words.ts';
import type { Champion, Form } from '../../ergast/report/contents.ts';
import type { Formula1 } from '../contents.ts';
import { eraChart } from './charts/eras.ts';
import { dominance, topTens } from './dominance.ts';

const SHOWN = 10;

export function historyView({ history }: Formula1): Child {
  const years = [...new Set(history.champions.map(({ year }) => year))];
  const ends = [
    pick('from', years, Number) ?? years[0] ?? 0,
    pick('to', years, Number) ?? years.at(-1) ?? 0,
  ] as const;
  const [from, to] = [Math.min(...ends), Math.max(...ends)];
  const inRange = ({ year }: { year: number }): boolean => from <= year && year <= to;
  const champions = history.champions.filter(inRange);
  return [
    title(
      from === to ? `History, ${from}` : `History, ${from}–${to}`,
      `Champions and dominance over ${counted(years.filter((year) => inRange({ year })).length, 'season')}`,
      yearChooser('From', years, ends[0]),
      yearChooser('To', years, ends[1]),
    ),
    pair(
      titleCard("Drivers' titles", champions, ({ driver }) => driver),
      titleCard("Constructors' titles", champions, ({ team }) => team),
    ),
    dominanceCard('drivers', history.drivers.filter(inRange), 50),
    dominanceCard('teams', history.teams.filter(inRange), 100),
    card(
      'Champions',
      "Two separate titles, by each season's own rules. The champion driver may have raced for another team.",
      championTable(champions),
    ),
  ];
}

function titleCard(
  name: string,
  champions: readonly Champion[],
  holderOf: (each: Champion) => string | null,
): Child {
  const decided = champions.filter((each) => each.decided !== false && holderOf(each) !== null);
  const holders = [...groupBy(decided, (each) => holderOf(each) ?? '')]
    .map(([label, titles]) => {
      const years = [...new Set(titles.map(({ year }) => year))];
      return { label, value: years.length, says: [years.join(', ')] };
    })
    .sort((a, b) => b.value - a.value);
  // The chart never stops in the middle of a tie.
  const least = holders[SHOWN - 1]?.value ?? 1;
  const top = holders.filter(({ value }) => value >= least);
  const note =
    top.length < holders.length ? `Of ${holders.length} champions, those with ${least} titles or more.` : '';
  return top.length > 0 && card(name, note, bars(name, 'Titles', top));
}

function dominanceCard(who: string, form: readonly Form[], usualMinimum: number): Child {
  const { minimum, ranked: top } = dominance(form, usualMinimum);
  const averages = top.map((each) => ({
    label: each.name,
    value: each.average,
    says: [`${figure(each.average, 2)} on average`, topTens(each.finishes)],
  }));
  return (
    top.length > 0 &&
    card(
      `Dominant ${who}`,
      `A win scores 10 and tenth place 1, in every era. Ranked among those with at least ${topTens(minimum)}. A stronger colour is a better season.`,
      pair(bars(`Dominant ${who}`, 'Average score', averages, 2), eraChart(`Dominant ${who} by season`, top)),
    )
  );
}

function championTable(champions: readonly Champion[]): HTMLElement {
  const driverOf = ({ driver, decided }: Champion): Child => [
    driver ?? UNKNOWN,
    decided === false && el('span', { class: 'quiet' }, ' (provisional)'),
  ];
  return table('Champions', champions.toReversed(), [
    { head: 'Season', cell: ({ year }) => String(year), kind: 'quiet' },
    { head: 'Champion driver', cell: driverOf, kind: 'strong wrapping' },
    { head: 'Wins', cell: ({ wins }) => wins, kind: 'minor' },
    { head: 'Points', cell: ({ points }) => points },
    { head: 'Champion constructor', cell: ({ team }) => team, kind: 'strong wrapping' },
    { head: 'Points', cell: ({ teamPoints }) => teamPoints, kind: 'minor' },
  ]);
}
