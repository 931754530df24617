import { type Random, seeded } from '../../../index.ts';
import { CARS, type Car, VENUES, type Venue } from './cast.ts';
import { qualify } from './qualifying.ts';
import { race } from './race.ts';
import { iso, type Row, type Session, type Weekend } from './session.ts';

const YEAR = 2030;
const HOUR = 3_600_000;

/** Four invented weekends. One seed always gives the same rows. */
export function inventSeason(seed: number): Weekend[] {
  const random = seeded(seed);
  return VENUES.map((venue, round) => inventWeekend(venue, round, random));
}

function inventWeekend(venue: Venue, round: number, random: Random): Weekend {
  const meeting_key = 9001 + round;
  const friday = Date.UTC(YEAR, 3, 5 + 14 * round, 10);
  const rows: Weekend = {
    meetings: [{ meeting_key, meeting_name: `${venue.name} Grand Prix`, year: YEAR }],
    sessions: [],
    drivers: [],
    session_result: [],
    starting_grid: [],
    laps: [],
    pit: [],
    stints: [],
    race_control: [],
  };

  function open(session_name: string, hoursIn: number): Session {
    const keys = { meeting_key, session_key: meeting_key * 10 + rows.sessions.length };
    const start = friday + hoursIn * HOUR;
    const times = { date_start: iso(start), date_end: iso(start + HOUR), year: YEAR };
    rows.sessions.push({ ...keys, session_name, location: venue.name, country_name: 'Invented', ...times });
    rows.drivers.push(...CARS.map((car) => ({ ...keys, ...driverRow(car) })));
    return { keys, start, venue, rows, random };
  }

  open('Practice 1', 0);
  if (venue.sprint) {
    const grid = qualify(open('Sprint Qualifying', 4));
    race(open('Sprint', 24), grid, 'Sprint');
  }
  const grid = qualify(open('Qualifying', 28));
  race(open('Race', 52), grid, 'Race');
  return rows;
}

function driverRow(car: Car): Row {
  return {
    driver_number: car.number,
    full_name: `${car.first} ${car.last.toUpperCase()}`,
    broadcast_name: `${car.first[0]} ${car.last.toUpperCase()}`,
    name_acronym: car.last.slice(0, 3).toUpperCase(),
    team_name: car.team,
    team_colour: car.colour,
  };
}
