import { topTokens } from '../../datasets/text/analyses/top-tokens.ts';
import { bindParameters } from '../../define/analysis.ts';
import type { Dataset } from '../../define/dataset.ts';
import { rowCount } from '../../iceberg/metadata.ts';
import { identifier, identifiers } from '../../sql.ts';
import type { PublishedTable } from '../../state/published.ts';
import type { Bars } from '../contents.ts';

/** What a panel asks of the lake. */
export interface Question {
  readonly title: string;
  readonly note: string;
  readonly sql: string;
  readonly chart?: Bars;
}

const flights: Question[] = [
  {
    title: 'Late arrivals by airline',
    note: 'Arrivals one minute or more after schedule, over all countries and years.',
    chart: { label: 'airline', value: 'delays', axis: 'Late arrivals' },
    sql: `
      SELECT airline, sum(delays) AS delays, round(sum(total_minutes) / sum(delays), 1) AS average_minutes,
        max(max_minutes) AS longest_minutes
      FROM flights_gold.airline_delays GROUP BY carrier_code, airline ORDER BY delays DESC, airline`,
  },
  {
    title: 'Most flown models',
    note: 'Flights whose aircraft is in the register.',
    chart: { label: 'model', value: 'flights', axis: 'Flights' },
    sql: `
      SELECT model_name AS model, sum(flights) AS flights, sum(aircraft) AS aircraft_registered
      FROM flights_gold.aircraft_models WHERE flights > 0 GROUP BY model_name ORDER BY flights DESC, model`,
  },
  {
    title: 'Fleets',
    note: 'How many models each airline flew, and which of them most.',
    chart: { label: 'airline', value: 'models', axis: 'Models flown' },
    sql: `
      SELECT airline, count(*) AS models, first(name ORDER BY flights DESC, name) AS most_flown
      FROM (
        SELECT carrier_code, airline, manufacturer || ' ' || model AS name, sum(flights) AS flights
        FROM flights_gold.airline_fleets GROUP BY ALL)
      GROUP BY carrier_code, airline ORDER BY models DESC, airline`,
  },
];

const pace: Question[] = [
  {
    title: 'Quick laps by driver',
    note: 'A quick lap is under standard_lap_millis. All fast means that each was under fast_lap_millis too.',
    chart: { label: 'driver', value: 'quick_laps', axis: 'Quick laps' },
    sql: `
      SELECT coalesce(driver_name, driver_id) AS driver, team_name AS team, lap_count AS quick_laps,
        total_laps AS all_laps, all_fast_laps AS all_fast, best_lap_millis / 1000 AS best_seconds
      FROM pace_gold.driver_pace ORDER BY lap_count DESC, best_lap_millis, driver_id`,
  },
];

const text: Question[] = ['word', 'letter'].map((kind) => ({
  title: `Commonest ${kind}s`,
  note: 'Over all files, in lower case.',
  chart: { label: kind, value: 'count', axis: 'Occurrences' },
  sql: `SELECT token AS ${kind}, "count" FROM (${bindParameters(topTokens, new Map([['kind', kind]]))})`,
}));

const CHOSEN = new Map(Object.entries({ flights, pace, text }));

/** A dataset with no questions chosen for it is asked its own analyses. */
export const questionsFor = (dataset: Dataset): Question[] => CHOSEN.get(dataset.name) ?? analysesOf(dataset);

function analysesOf({ analyses }: Dataset): Question[] {
  return analyses.map((analysis) => ({
    title: analysis.description,
    note: `pitwall show ${analysis.name}`,
    sql: bindParameters(analysis, new Map()),
  }));
}

export function firstRowsOf(published: PublishedTable): Question {
  const { database, name, grain, columns, key } = published.declaration;
  const order = key.length > 0 ? identifiers(key) : 'ALL';
  return {
    title: published.table.name,
    note: `${grain} Rows: ${rowCount(published.snapshot).toLocaleString('en-US')}.`,
    sql: `SELECT ${identifiers(Object.keys(columns))} FROM ${identifier(database.name)}.${identifier(name)} ORDER BY ${order}`,
  };
}
