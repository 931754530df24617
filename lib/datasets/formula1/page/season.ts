import { yearChooser } from '../../../report/page/choosers.ts';
import { type Child, el } from '../../../report/page/dom.ts';
import { card, headlines, notice, pair, stack, title } from '../../../report/page/layout.ts';
import { linkTo, pick } from '../../../report/page/route.ts';
import { type Column, table } from '../../../report/page/table.ts';
import { counted, day, figure } from '../../../report/page/words.ts';
import type { Round, Season, SeasonDriver, Standing } from '../../openf1/report/contents.ts';
import type { Formula1 } from '../contents.ts';
import { duelChart } from './charts/duels.ts';
import { lineChart } from './charts/lines.ts';
import { colourOf, liveryOf, named } from './liveries.ts';

/** The rest of the field ends too close together for labels. */
const NAMED = 12;

export function seasonView({ seasons, races }: Formula1): Child {
  const season =
    pick('season', seasons, ({ year }) => year) ??
    seasons.findLast(({ drivers }) => drivers.length > 0) ??
    seasons.at(-1);
  if (!season) return undefined;
  const { year, drivers, teams, duels, rounds } = season;
  const scored = new Set(drivers.flatMap(({ progress }) => progress.map(([round]) => round))).size;
  const years = seasons.map((each) => each.year).reverse();
  const duelCard =
    duels.length > 0 &&
    card(
      'Teammates in qualifying',
      'Who was faster in the last segment in which both set a time.',
      duelChart(season),
    );
  return [
    title(
      `${year} season`,
      scored === rounds.length
        ? `After ${counted(scored, 'round')}`
        : `${counted(rounds.length, 'round')} in the lake, ${scored || 'none'} with results`,
      yearChooser('Season', years, year),
    ),
    drivers.length === 0
      ? [notice('The lake has no race results for this season, so there are no standings.'), duelCard]
      : [
          drivers[0]?.provisional &&
            notice(
              'These standings are provisional: the lake does not have the results of the whole season.',
            ),
          summary(season),
          card(
            'The points race',
            'Sprints included. Teammates share a colour, and the one behind has a broken line.',
            pointsChart(season),
          ),
          pair(
            card("Drivers' standings", '', driverTable(season)),
            stack(teams.length > 0 && card("Constructors' standings", '', teamTable(season)), duelCard),
          ),
        ],
    card('Rounds', '', roundTable(season, new Set(races.map(({ key }) => key)))),
  ];
}

function summary({ drivers, teams }: Season): Child {
  const most = Math.max(...drivers.map(({ wins }) => wins));
  const winners = drivers.filter(({ wins }) => wins > 0);
  const best = winners.filter(({ wins }) => wins === most).map(({ name }) => name);
  return headlines(
    drivers[0] && ['First among drivers', drivers[0].name, lead(drivers)],
    teams[0] && ['First among constructors', teams[0].team, lead(teams)],
    most > 0 && ['Most wins', figure(most), best.join(', ')],
    most > 0 && ['Different winners', figure(winners.length), `among ${counted(drivers.length, 'driver')}`],
  );
}

function lead([first, second]: readonly Standing[]): string {
  const points = counted(first?.points ?? 0, 'point');
  if (!first || !second) return points;
  return `${points}, ${first.points === second.points ? 'level with the next' : `${figure(first.points - second.points)} ahead`}`;
}

function pointsChart(season: Season): HTMLElement {
  const { drivers, rounds } = season;
  const all = drivers.flatMap(({ progress }) => progress);
  const most = Math.max(1, ...all.map(([, points]) => points));
  const pointsOf = ({ name, team, progress }: SeasonDriver) =>
    [[(progress[0]?.[0] ?? 1) - 1, 0] as const, ...progress].map(([x, y], index) => ({
      x,
      y,
      says: () => [
        [name, team].filter(Boolean).join(', '),
        index === 0
          ? `Before round ${x + 1}`
          : `Round ${x}: ${rounds.find(({ round }) => round === x)?.name}`,
        counted(y, 'point') + (index === 0 ? '' : ` (+${figure(y - (progress[index - 2]?.[1] ?? 0))})`),
      ],
    }));
  return lineChart('The points race', {
    x: { label: 'Round', domain: [0, Math.max(1, ...all.map(([round]) => round))] },
    y: { label: 'Points', domain: [1.01 * most, -0.01 * most] },
    lines: drivers.map((driver, place) => ({
      label: place < NAMED ? driver.code : undefined,
      livery: liveryOf(season, drivers, driver),
      points: pointsOf(driver),
    })),
  });
}

const RANK: Column<Standing> = { head: '#', cell: ({ rank }) => rank, kind: 'rank' };

const TALLIES: Column<Standing>[] = [
  { head: 'Wins', cell: ({ wins }) => wins },
  { head: 'Podiums', cell: ({ podiums }) => podiums, kind: 'minor' },
  { head: 'Points', cell: ({ points }) => points, kind: 'strong' },
];

function driverTable(season: Season): HTMLElement {
  return table("Drivers' standings", season.drivers, [
    RANK,
    { head: 'Driver', cell: (driver) => named(driver.name, liveryOf(season, season.drivers, driver)) },
    { head: 'Team', cell: ({ team }) => team, kind: 'minor quiet' },
    ...TALLIES,
  ]);
}

function teamTable(season: Season): HTMLElement {
  return table("Constructors' standings", season.teams, [
    RANK,
    { head: 'Team', cell: ({ team }) => named(team, { colour: colourOf(season, team), border: 'solid' }) },
    ...TALLIES,
  ]);
}

function roundTable({ year, rounds }: Season, races: ReadonlySet<number>): HTMLElement {
  const linked = ({ name, raceKey }: Round): Child =>
    raceKey !== null && races.has(raceKey)
      ? el('a', { href: linkTo({ view: 'race', season: year, race: raceKey }) }, name)
      : name;
  return table('Rounds', rounds, [
    { head: '#', cell: ({ round }) => round, kind: 'rank' },
    { head: 'Grand Prix', cell: linked, kind: 'wrapping' },
    { head: 'Date', cell: ({ date }) => date && day(date), kind: 'minor quiet' },
    { head: 'Pole', cell: ({ pole }) => pole, kind: 'minor' },
    { head: 'Winner', cell: ({ winner }) => winner },
    { head: 'Team', cell: ({ team }) => team, kind: 'minor quiet' },
  ]);
}
