import { describe, expect, test } from 'vitest';
import { ergast } from '../../lib/datasets/index.ts';
import { smallSeason } from '../fetch/small-season.ts';
import { standIn, status } from '../fetch/stand-in.ts';
import { scratchFolder } from '../support/files.ts';
import { testLake } from '../support/lake.ts';
import { pitwallHere } from './in-process.ts';

async function project() {
  const season = smallSeason(1);
  const api = await standIn('ergast', '2025-01-01T00:00:00Z', season.answer);
  const settings = { baseUrl: `${api.baseUrl}/`, requestsPerSecond: 1000 };
  const config = { lake: api.folder, fetch: { ergast: settings, openf1: settings } };
  const cwd = scratchFolder({ 'pitwall.config.json': JSON.stringify(config) });
  return { api, season, fetch: (args: string) => pitwallHere(['fetch', ...args.split(' ')], { cwd }) };
}

describe('pitwall fetch', () => {
  test('shows the licence, downloads and runs; and a revised reply wins', async () => {
    const { api, season, fetch } = await project();
    await api.fetch();
    season.points[0] = 0;
    const { status, stderr } = await fetch('ergast --year 2024');
    expect(stderr).toContain('CC BY-NC-SA 4.0');
    expect(stderr).toContain('Made 7 requests: stored 1 new file, and found 3 unchanged.');
    expect(status).toBe(0);
    expect(
      await testLake(ergast, api.folder).query(`
        SELECT driver_name, total_points, (SELECT count(*) FROM f1_processed.lap_times) AS laps
        FROM f1_presentation.driver_standings WHERE wins = 1`),
    ).toEqual([{ driver_name: 'A. ames', total_points: 0, laps: 40 }]);
  });

  test('exits with 1 when the API refuses, and says how to go on', async () => {
    const { api, fetch } = await project();
    api.faults.push(['meetings', status(401)]);
    const { status: exit, stderr } = await fetch('openf1 --year 2024 --round 5');
    expect(stderr).toMatch(/session is live[\s\S]*the same command resumes/);
    expect(exit).toBe(1);
  });

  test.each([
    ['ergast --year 24', 2, 'from 1950 to 2100'],
    ['ergast --year 2024 --round 9', 2, 'has no round 9'],
    ['ergast --year 2025 --recent', 0, 'Jolpica lists no races in 2025'],
  ])('%s exits with %i', async (args, status, message) => {
    const { fetch } = await project();
    expect(await fetch(args)).toMatchObject({ status, stderr: expect.stringContaining(message) });
  });
});
