import { start } from '../../../report/page/app.ts';
import type { Formula1 } from '../contents.ts';
import { historyView } from './history.ts';
import { raceView } from './race.ts';
import { seasonView } from './season.ts';

start((contents: Formula1) => [
  contents.seasons.length > 0 && {
    id: 'season',
    name: 'Season',
    dataset: 'openf1',
    draw: () => seasonView(contents),
  },
  contents.races.length > 0 && {
    id: 'race',
    name: 'Race',
    dataset: 'openf1',
    draw: () => raceView(contents),
  },
  contents.history.champions.length > 0 && {
    id: 'history',
    name: 'History',
    dataset: 'ergast',
    draw: () => historyView(contents),
  },
]);
