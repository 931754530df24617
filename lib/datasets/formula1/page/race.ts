import { sum } from '../../../collections.ts';
import { chooser, yearChooser } from '../../../report/page/choosers.ts';
import type { Child } from '../../../report/page/dom.ts';
import { card, headlines, legend, notice, title } from '../../../report/page/layout.ts';
import { pick } from '../../../report/page/route.ts';
import { table } from '../../../report/page/table.ts';
import { counted, day, figure } from '../../../report/page/words.ts';
import type { Car, Race } from '../../openf1/report/contents.ts';
import type { Formula1 } from '../contents.ts';
import { gapChart, lapsRun, NEUTRALISATIONS, positionChart } from './charts/laps.ts';
import { stintChart, stintsOf, tyreOf } from './charts/stints.ts';
import { type Livery, liveryOf, named } from './liveries.ts';

const nameOf = ({ name, sprint }: Race): string => (sprint ? `${name}, sprint` : name);

const hasResult = ({ cars }: Race): boolean => cars.some(({ position }) => position !== null);

/** The latest race with most to show. */
const fullest = (races: readonly Race[]): Race | undefined =>
  races.findLast((race) => hasResult(race) && lapsRun(race) > 0) ?? races.at(-1);

export function raceView({ races, racesLeftOut, seasons }: Formula1): Child {
  const year = (pick('season', races, (race) => race.year) ?? fullest(races))?.year;
  const calendar = races.filter((race) => race.year === year);
  const race = pick('race', calendar, ({ key }) => key) ?? fullest(calendar);
  if (!race) return undefined;
  const season = seasons.find((each) => each.year === year);
  const liveries = (car: Car): Livery => liveryOf(season, race.cars, car);
  const date = race.date && day(race.date);
  return [
    title(
      nameOf(race),
      [`Round ${race.round}`, race.place, date].filter(Boolean).join(' · '),
      yearChooser('Season', [...new Set(races.map((each) => each.year))].reverse(), race.year),
      chooser(
        'Race',
        calendar.map((each) => [each.key, `${each.round}. ${nameOf(each)}`]),
        race.key,
      ),
    ),
    summary(race),
    lapsRun(race) > 0 ? lapCards(race, liveries) : notice('The lake has no timed laps for this race.'),
    race.cars.some(({ stints, stops }) => stops.length > 0 || stints.some(({ of }) => of)) && stintCard(race),
    hasResult(race)
      ? card('Result', firstAtTheLine(race), resultTable(race, liveries))
      : card(
          'Cars',
          'The lake has no result for this race. They are in the order in which their laps end.',
          resultTable(race, liveries),
        ),
    racesLeftOut > 0 &&
      notice(
        `To keep this file small it has the latest ${races.length} races. The lake holds ${figure(racesLeftOut)} more.`,
      ),
  ];
}

/** A source may give the gaps as they stood at the flag. */
function firstAtTheLine(race: Race): string {
  const first = race.cars.find(({ positions }) => positions[lapsRun(race) - 1] === 1);
  return first && first.position !== 1
    ? `${first.name} crossed the line first and did not keep the win, so the gaps may be to that car and not to the winner.`
    : '';
}

function summary(race: Race): Child {
  const { cars, fastestLap, neutralised } = race;
  const winner = cars.find(({ position }) => position === 1);
  const fastest = cars.find(({ number }) => number === fastestLap?.number);
  const gainOf = ({ grid, position }: Car): number => (grid && position ? grid - position : 0);
  const [climber] = cars.filter((car) => gainOf(car) > 0).sort((a, b) => gainOf(b) - gainOf(a));
  const stops = sum(cars, (car) => car.stops.length);
  const slowLaps = sum(neutralised, ({ from, to }) => to - from + 1);
  return headlines(
    winner && [
      'Winner',
      winner.name,
      [winner.team, winner.grid && `from P${winner.grid}`].filter(Boolean).join(', '),
    ],
    fastestLap && ['Fastest lap', fastestLap.time, `${fastest?.name}, lap ${fastestLap.lap}`],
    climber && ['Most places gained', figure(gainOf(climber)), `${climber.name}, from P${climber.grid}`],
    stops > 0 && [
      'Pit stops',
      figure(stops),
      slowLaps > 0 ? `${counted(slowLaps, 'lap')} neutralised` : `among ${counted(cars.length, 'car')}`,
    ],
  );
}

function lapCards(race: Race, liveries: (car: Car) => Livery): Child {
  const key = (): Child => legend(race.neutralised.flatMap(({ of }) => NEUTRALISATIONS.get(of) ?? []));
  return [
    card(
      'Positions lap by lap',
      'The running order at the line, before any penalty. The second car of a team has a broken line, and a cross marks one that stopped.',
      key(),
      positionChart(race, liveries),
    ),
    card(
      'Gap to the leader',
      'How long after the first car each one finished the same lap.',
      key(),
      gapChart(race, liveries),
    ),
  ];
}

function stintCard(race: Race): HTMLElement {
  const tyres = race.cars.flatMap(stintsOf).map(({ of }) => tyreOf(of));
  return card('Tyre stints and stops', 'A dot is a visit to the pit lane.', legend(tyres), stintChart(race));
}

function resultTable({ cars }: Race, liveries: (car: Car) => Livery): HTMLElement {
  const anyStops = cars.some(({ stops }) => stops.length > 0);
  return table('Result', cars, [
    { head: '#', cell: ({ position }) => position, kind: 'rank' },
    { head: 'Driver', cell: (car) => named(car.name, liveries(car)), kind: 'wrapping' },
    { head: 'Team', cell: ({ team }) => team, kind: 'minor quiet' },
    { head: 'Grid', cell: ({ grid }) => grid, kind: 'minor' },
    { head: 'Laps', cell: ({ laps }) => laps, kind: 'minor' },
    { head: 'Stops', cell: ({ stops }) => (anyStops ? stops.length : null), kind: 'minor' },
    { head: 'Time', cell: ({ outcome }) => outcome, kind: 'number' },
    { head: 'Points', cell: ({ points }) => points, kind: 'strong' },
  ]);
}
