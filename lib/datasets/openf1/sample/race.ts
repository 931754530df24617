import type { Car } from './cast.ts';
import { iso, type Row, type Session } from './session.ts';

const FORMATS = {
  Race: { laps: 24, points: [25, 18, 15, 12, 10, 8, 6, 4, 2, 1], hasStop: true },
  Sprint: { laps: 8, points: [8, 7, 6, 5, 4, 3, 2, 1], hasStop: false },
};

type Format = (typeof FORMATS)[keyof typeof FORMATS];

/** Whoever starts from here has the venue's crash. */
const UNLUCKY_SLOT = 4;

/** How one car's race went. */
interface Run {
  readonly id: Row;
  readonly crashes: boolean;
  readonly lapsCompleted: number;
  readonly millis: number;
}

export function race(session: Session, grid: readonly Car[], type: keyof typeof FORMATS): void {
  const runs = grid.map((car, slot) => drive(session, FORMATS[type], car, slot));
  const winning = Math.min(...runs.filter((run) => !run.crashes).map((run) => run.millis));
  classify(session, FORMATS[type], runs, winning);
  signal(session, runs, winning);
}

/** Adds a car's laps, stop and stints. */
function drive(
  { keys, start, venue, rows, random }: Session,
  { laps, hasStop }: Format,
  car: Car,
  slot: number,
): Run {
  const id = { ...keys, driver_number: car.number };
  const crashLap = venue.crashLap ?? Number.POSITIVE_INFINITY;
  const crashes = slot === UNLUCKY_SLOT && crashLap < laps;
  const stopLap = hasStop && !crashes ? 9 + random(7) : laps;
  const form = car.handicap + random(600);
  let clock = start;
  for (let lap = 1; lap <= (crashes ? crashLap : laps); lap++) {
    const pitMillis = lap === stopLap + 1 ? 21_000 + 100 * random(30) : 0;
    const slowed = lap === crashLap + 1 || lap === crashLap + 2 ? 30_000 : 0;
    const standingStart = lap === 1 ? 4000 + 400 * slot : 0;
    const millis = venue.lapMillis + form + random(500) + pitMillis + slowed + standingStart;
    const lap_duration = crashes && lap === crashLap ? null : millis / 1000;
    rows.laps.push({ ...id, lap_number: lap, date_start: iso(clock), lap_duration });
    if (pitMillis) {
      rows.pit.push({
        ...id,
        lap_number: stopLap,
        date: iso(clock + 15_000),
        lane_duration: pitMillis / 1000,
      });
    }
    clock += millis;
  }
  rows.stints.push({ ...id, stint_number: 1, lap_start: 1, lap_end: stopLap, compound: 'MEDIUM' });
  if (stopLap < laps) {
    rows.stints.push({ ...id, stint_number: 2, lap_start: stopLap + 1, lap_end: laps, compound: 'HARD' });
  }
  return { id, crashes, lapsCompleted: crashes ? crashLap - 1 : laps, millis: clock - start };
}

function classify({ rows }: Session, { points }: Format, runs: readonly Run[], winning: number): void {
  const finishers = runs.filter((run) => !run.crashes).sort((a, b) => a.millis - b.millis);
  for (const run of runs) {
    const place = finishers.indexOf(run);
    rows.session_result.push({
      ...run.id,
      position: run.crashes ? null : place + 1,
      number_of_laps: run.lapsCompleted,
      ...(!run.crashes && { duration: run.millis / 1000, gap_to_leader: (run.millis - winning) / 1000 }),
      points: points[place] ?? 0,
      dnf: run.crashes,
    });
  }
}

/** Adds race control's messages. */
function signal({ keys, start, rows }: Session, runs: readonly Run[], winning: number): void {
  const announce = (millis: number, message: string): number =>
    rows.race_control.push({ ...keys, date: iso(start + millis), message });
  announce(0, 'GREEN LIGHT - PIT EXIT OPEN');
  for (const { millis } of runs.filter((run) => run.crashes)) {
    announce(millis - 30_000, 'SAFETY CAR DEPLOYED');
    announce(millis + 150_000, 'SAFETY CAR IN THIS LAP');
    announce(millis + 220_000, 'TRACK CLEAR');
  }
  announce(winning, 'CHEQUERED FLAG');
}
