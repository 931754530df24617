import type { Question } from '../../index.ts';

export const panels: readonly Question[] = [
  {
    title: 'Late arrivals by airline',
    note: 'Arrivals one minute or more after schedule, over all countries and years.',
    chart: { type: 'bar', x: 'airline', y: 'delays', axis: 'Late arrivals' },
    sql: `
      SELECT airline, sum(delays) AS delays, round(sum(total_minutes) / sum(delays), 1) AS average_minutes,
        max(max_minutes) AS longest_minutes
      FROM flights_gold.airline_delays GROUP BY carrier_code, airline ORDER BY delays DESC, airline`,
  },
  {
    title: 'Share of late arrivals',
    note: 'Of the flights whose arrival is known, so that a large airline is not the latest by its size alone.',
    chart: { type: 'bar', x: 'airline', y: 'percent_late', axis: 'Late arrivals (%)' },
    sql: `
      SELECT coalesce(name, carrier_code) AS airline, round(100 * count_if(arrival_delay_minutes >= 1) / count(*), 1) AS percent_late, count(*) AS flights
      FROM flights_silver.flights LEFT JOIN flights_silver.airlines USING (carrier_code)
      WHERE arrival_delay_minutes IS NOT NULL GROUP BY carrier_code, name ORDER BY percent_late DESC, airline`,
  },
  {
    title: 'Most flown models',
    note: 'Flights whose aircraft is in the register.',
    chart: { type: 'bar', x: 'model', y: 'flights', axis: 'Flights' },
    sql: `
      SELECT model_name AS model, sum(flights) AS flights, sum(aircraft) AS aircraft_registered
      FROM flights_gold.aircraft_models WHERE flights > 0 GROUP BY model_name ORDER BY flights DESC, model`,
  },
  {
    title: 'Fleets',
    note: 'How many models each airline flew, and which of them most.',
    chart: { type: 'bar', x: 'airline', y: 'models', axis: 'Models flown' },
    sql: `
      SELECT airline, count(*) AS models, first(name ORDER BY flights DESC, name) AS most_flown
      FROM (
        SELECT carrier_code, airline, manufacturer || ' ' || model AS name, sum(flights) AS flights
        FROM flights_gold.airline_fleets GROUP BY ALL)
      GROUP BY carrier_code, airline ORDER BY models DESC, airline`,
  },
];
