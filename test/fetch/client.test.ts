import { describe, expect, test } from 'vitest';
import { HOUR, MINUTE, SECOND } from '../../lib/fetch/clock.ts';
import { smallSeason } from './small-season.ts';
import { busiest, cutOff, standIn, status } from './stand-in.ts';

const AFTER_THE_SEASON = '2024-12-31T00:00:00Z';
const RESULTS = '/1/results/';
const oneRace = () => standIn('ergast', AFTER_THE_SEASON, smallSeason(1).answer);
const waits = (requests: { at: number }[]) =>
  requests.slice(1).map(({ at }, index) => at - requests[index].at);

describe('a request', () => {
  test.each([
    ['a plain-text 5xx', status(502, 'Bad Gateway')],
    ['a connection cut mid-body', cutOff('{"MRData": {"limit": "30", "offset": "0", "total": "4"}}')],
    ['a connection closed without a reply', (response) => response.destroy()],
    ['JSON that stops short', '{"MRData": {"limit": "30", '],
    ["a proxy's page", '<html>Sign in</html>'],
    ['JSON of another shape', '{"detail": "Maintenance"}'],
  ])('is made again after %s, of which nothing is stored', async (_, fault) => {
    const api = await oneRace();
    api.faults.push([RESULTS, fault], [RESULTS, fault]);
    await api.fetch();
    expect(waits(api.asked(RESULTS))).toEqual([SECOND, 2 * SECOND]);
    expect((await api.files()).filter((file) => file.includes('results'))).toEqual([
      'round-01/results.page1.v0001.json',
    ]);
    expect(
      JSON.parse(await api.read('round-01/results.page1.v0001.json')).MRData.RaceTable.Races,
    ).toHaveLength(1);
  });

  test.each([
    ['the seconds in Retry-After', { 'retry-after': '90' }, 90 * SECOND],
    ['the date in Retry-After', { 'retry-after': 'Tue, 31 Dec 2024 00:05:00 GMT' }, 5 * MINUTE],
    ['an hour at most', { 'retry-after': '999999' }, HOUR],
    ['a while, if not told how long', {}, 15 * SECOND],
  ])('that gets 429 waits %s', async (_, headers, wait) => {
    const api = await oneRace();
    api.faults.push([RESULTS, status(429, 'Slow down', headers)]);
    const progress: string[] = [];
    await api.fetch({ onProgress: (activity) => progress.push(activity) });
    expect(waits(api.asked(RESULTS))).toEqual([wait]);
    expect(progress).toContain(`Waiting ${wait / SECOND} s: Jolpica gave 429 Slow down`);
  });

  test('that keeps failing gives up, with what the API said', async () => {
    const api = await standIn('ergast', AFTER_THE_SEASON, () => status(500, 'Internal\nServer Error'));
    await expect(api.fetch()).rejects.toThrow(
      /Jolpica failed 6 times for http.*races.*\(500 Internal Server Error\)/,
    );
    expect(await api.files()).toEqual([]);
  });

  test('is not waited for past the deadline', async () => {
    const api = await oneRace();
    api.faults.push([RESULTS, status(429, '', { 'retry-after': '3000' })]);
    const deadline = api.clock.time + 15 * MINUTE;
    expect(await api.fetch({ deadline })).toMatchObject({ complete: false });
    expect(api.clock.time).toBeLessThan(deadline);
  });

  test('that meets the hourly limit, with no word of how long, waits the hour out', async () => {
    const { answer } = smallSeason(1);
    const liftedAt = Date.parse(AFTER_THE_SEASON) + HOUR;
    const limited = (url: URL) =>
      url.pathname.includes(RESULTS) && api.clock.time < liftedAt ? status(429) : answer(url);
    const api = await standIn('ergast', AFTER_THE_SEASON, limited);
    // As the weekly job does: a Lambda stops in good order, and the next one goes on.
    expect(await api.fetch({ deadline: api.clock.time + 14 * MINUTE })).toMatchObject({ complete: false });
    expect(await api.fetch()).toMatchObject({ complete: true });
    expect(await api.files()).toContain('round-01/results.page1.v0001.json');
  });

  test('that gets 429 for over an hour and a half gives up', async () => {
    const api = await standIn('ergast', AFTER_THE_SEASON, () => status(429, 'Slow down'));
    await expect(api.fetch()).rejects.toThrow(/Jolpica failed 12 times .*429 Slow down/);
    expect(api.clock.time - Date.parse(AFTER_THE_SEASON)).toBeGreaterThan(90 * MINUTE);
  });

  test('that the API never answers ends at the deadline', async () => {
    const api = await standIn('ergast', AFTER_THE_SEASON, () => () => {});
    expect(await api.fetch({ deadline: api.clock.time + 50 })).toMatchObject({ complete: false, stored: 0 });
  });
});

test('Jolpica gets at most 4 requests a second and 500 an hour, from an agent that names itself', async () => {
  const api = await standIn('ergast', AFTER_THE_SEASON, smallSeason(18, 190).answer);
  await api.fetch();
  expect(api.requests.length).toBeGreaterThan(500);
  expect([busiest(api.requests, SECOND), busiest(api.requests, HOUR)]).toEqual([4, 500]);
  expect(api.requests[0].agent).toMatch(/^pitwall\/\d/);
});
