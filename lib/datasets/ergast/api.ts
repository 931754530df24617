import { PitwallError } from '../../errors.ts';
import type { Client } from '../../fetch/client.ts';
import { DAY } from '../../fetch/clock.ts';
import type { Api, Download, Reply, Round } from '../formula1/fetch/api.ts';

const PAGE_ROWS = 100;

interface Race {
  readonly round: string;
  readonly date: string;
  readonly time?: string;
  readonly Sprint?: unknown;
}

interface Page {
  readonly limit: number;
  readonly offset: number;
  /** Of the innermost rows, so one race can take many pages. */
  readonly total: number;
  readonly races: readonly Race[];
}

/** What there is of a race, each with the first season that has it and how long before the race it can appear. */
const RESOURCES = [
  { resource: 'results', since: 1950, daysBefore: 0 },
  { resource: 'sprint', since: 2021, daysBefore: 2 },
  { resource: 'qualifying', since: 1994, daysBefore: 2 },
  { resource: 'pitstops', since: 2011, daysBefore: 0 },
  { resource: 'laps', since: 1996, daysBefore: 0 },
];

function readPage(json: unknown): Page | undefined {
  type Shape = { MRData?: Record<string, unknown> & { RaceTable?: { Races?: unknown } } };
  const reply = (json as Shape | undefined)?.MRData;
  const races = reply?.RaceTable?.Races;
  const page = { limit: Number(reply?.limit), offset: Number(reply?.offset), total: Number(reply?.total) };
  return Array.isArray(races) && page.limit > 0 && page.total >= 0 ? { ...page, races } : undefined;
}

/** Steps by the limit that each reply states, which can be less than was asked for. */
async function pages(client: Client, path: string, name: string): Promise<(Reply & Page)[]> {
  const found: (Reply & Page)[] = [];
  for (let offset = 0, total = 1; offset < total; ) {
    const answer = await client.get(`${path}/?limit=${PAGE_ROWS}&offset=${offset}`, readPage);
    if (offset === 0 && !answer?.value.races.length) break;
    if (answer?.value.offset !== offset || answer.value.races.length === 0) {
      throw new PitwallError(
        `Jolpica has ${total} rows of ${path}, but gave none from row ${offset}. Try later.`,
      );
    }
    found.push({ ...answer.value, name: `${name}.page${found.length + 1}`, bytes: answer.bytes });
    offset += answer.value.limit;
    total = answer.value.total;
  }
  return found;
}

function roundOf(client: Client, year: number, now: number, race: Race): Round {
  const round = Number(race.round);
  const raceAt = Date.parse(`${race.date}T${race.time ?? '00:00:00Z'}`);
  const downloads = RESOURCES.filter(
    ({ resource, since, daysBefore }) =>
      year >= since && now >= raceAt - daysBefore * DAY && (resource !== 'sprint' || race.Sprint),
  ).map(({ resource }): Download => {
    const name = `round-${String(round).padStart(2, '0')}/${resource}`;
    return { name, replies: () => pages(client, `${year}/${round}/${resource}`, name) };
  });
  return { round, raceAt, downloads };
}

export const jolpica: Api = {
  name: 'Jolpica',
  defaults: { baseUrl: 'https://api.jolpi.ca/ergast/f1', requestsPerSecond: 4, requestsPerHour: 500 },

  async season(client, year, now) {
    const calendar = await pages(client, `${year}/races`, 'races');
    const races = calendar.flatMap((page) => page.races);
    return { calendar, rounds: races.map((race) => roundOf(client, year, now, race)) };
  },
};
