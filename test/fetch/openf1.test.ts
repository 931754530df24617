import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { openf1 } from '../../lib/datasets/index.ts';
import { MINUTE, SECOND } from '../../lib/fetch/clock.ts';
import { testLake } from '../support/lake.ts';
import { describeRealData, realData } from '../support/real-data.ts';
import { busiest, standIn, status } from './stand-in.ts';

const session = (session_key: number, meeting_key: number, session_name: string, day: string, more = {}) => ({
  ...{ session_key, meeting_key, session_name, year: 2024, location: `Town ${meeting_key}` },
  ...{ date_start: `2024-${day}T13:00:00`, date_end: `2024-${day}T15:00:00+00:00`, ...more },
});

const SESSIONS = [
  session(10, 1, 'Day 1', '02-20'),
  session(20, 2, 'Race', '04-07'),
  session(30, 3, 'Practice 1', '03-01'),
  session(31, 3, 'Sprint Qualifying', '03-01'),
  session(32, 3, 'Sprint', '03-02'),
  session(33, 3, 'Qualifying', '03-02'),
  session(34, 3, 'Race', '03-03'),
  session(40, 4, 'Race', '03-20', { is_cancelled: true }),
  session(50, 5, 'Race', '12-08'),
];

const TOO_MUCH = status(422, '{"detail":"You are likely asking for too much data at once."}');

function answer({ pathname, searchParams }: URL) {
  const session_key = Number(searchParams.get('session_key'));
  const cars = [1, 44].filter((car) => car === Number(searchParams.get('driver_number') ?? car));
  const rows = {
    '/sessions': SESSIONS,
    '/drivers': cars.map((driver_number) => ({ session_key, driver_number })),
    '/laps': cars.map((driver_number) => ({ session_key, driver_number, lap_number: 1 })),
    '/stints': [],
  }[pathname];
  return rows && JSON.stringify(rows);
}

describe('fetching OpenF1', () => {
  const midSeason = () => standIn('openf1', '2024-06-01T00:00:00Z', answer);
  const sessionsOf = (requests: { path: string }[]) => [
    ...new Set(requests.map(({ path }) => path.split('=')[1])),
  ];

  test('leaves out tests, practice, cancelled and coming sessions, within 3 requests a second and 30 a minute', async () => {
    const api = await midSeason();
    expect(await api.fetch()).toMatchObject({ complete: true, rounds: 3 });
    expect(sessionsOf(api.asked('session_key'))).toEqual(['31', '32', '33', '34', '20']);
    expect(sessionsOf(api.asked('starting_grid'))).toEqual(['31', '33']);
    expect([busiest(api.requests, SECOND), busiest(api.requests, MINUTE)]).toEqual([3, 30]);
  });

  test('numbers rounds by date, and stores neither a 404 nor an empty list', async () => {
    const api = await midSeason();
    await api.fetch({ round: 2 });
    expect(await api.files()).toEqual([
      'session-20/drivers.v0001.json',
      'session-20/laps.v0001.json',
      'sessions.v0001.json',
    ]);
  });

  test('asks car by car when told that a query is too large', async () => {
    const api = await midSeason();
    api.faults.push(['laps', TOO_MUCH]);
    await api.fetch({ round: 2 });
    expect((await api.files()).filter((file) => file.includes('laps'))).toEqual([
      'session-20/laps.car1.v0001.json',
      'session-20/laps.car44.v0001.json',
    ]);
    api.faults.push(['race_control', TOO_MUCH]);
    await expect(api.fetch({ round: 2 })).rejects.toThrow(/422.*no smaller one/);
  });

  test('stops at once during a live session, says why, and resumes after it', async () => {
    const api = await midSeason();
    api.faults.push(['laps', status(401, '{"detail":"Live F1 session in progress."}')]);
    await expect(api.fetch({ round: 2 })).rejects.toThrow(
      /Live F1 session in progress.*Try again after the session/,
    );
    expect(api.asked('laps')).toHaveLength(1);
    await api.fetch({ round: 2 });
    expect(api.asked('drivers')).toEqual([]);
    expect(await api.files()).toContain('session-20/laps.v0001.json');
  });
});

describeRealData('the recorded laps and stints of Abu Dhabi 2024, served car by car', () => {
  test('load through the openf1 dataset as they were stored', async () => {
    const folder = realData('openf1/2024/races/meeting_key=1252/session_key=9662');
    const cars = readdirSync(folder).flatMap((name) => /^driver_number=(\d+)$/.exec(name)?.[1] ?? []);
    const recorded = (car: string, endpoint: string) => {
      const path = join(folder, `driver_number=${car}`, `${endpoint}.json`);
      return existsSync(path) ? readFileSync(path) : undefined;
    };
    const api = await standIn('openf1', '2025-01-01T00:00:00Z', ({ pathname, searchParams }) => {
      const car = searchParams.get('driver_number');
      if (pathname === '/sessions') return JSON.stringify([session(9662, 1252, 'Race', '12-08')]);
      if (pathname === '/drivers') {
        return JSON.stringify(
          cars.map((car) => ({ session_key: 9662, driver_number: car, full_name: `Car ${car}` })),
        );
      }
      if (['/laps', '/stints'].includes(pathname)) return car ? recorded(car, pathname) : TOO_MUCH;
    });
    await api.fetch();
    const lake = testLake(openf1, api.folder);
    expect((await lake.run()).files).toMatchObject({ rejected: [], ignored: 0 });
    const laps = cars.flatMap((car) => JSON.parse(String(recorded(car, 'laps') ?? '[]')));
    const [loaded] = await lake.query(
      'SELECT count(*) AS laps, count(tire_compound) AS tyres FROM f1_silver_db.laps_silver',
    );
    expect(loaded.laps).toBe(laps.length);
    expect(loaded.tyres).toBeGreaterThan(1000);
  });
});
