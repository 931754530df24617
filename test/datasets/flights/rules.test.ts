import { beforeAll, expect, test } from 'vitest';
import { flights } from '../../../lib/datasets/index.ts';
import type { RunSummary } from '../../../lib/observe/run-summary.ts';
import { testLake } from '../../support/lake.ts';
import { show } from '../show.ts';

const HEADER =
  'flight_id,carrier_code,flight_date,origin,destination,tail_number,scheduled_arrival_time,actual_arrival_time';

/** Scheduled, actual, and the delay in minutes. */
const ARRIVALS = [
  ['10:00:00', '10:00:00', 0],
  ['10:00:00', '10:01:00', 1],
  ['10:00:30', '10:01:10', 0],
  ['23:50:00', '00:10:00', 20],
  ['00:10:00', '23:50:00', -20],
  ['23:59', '24:00', 1],
  ['00:09:00', '24:00:00', -9],
  ['2350', '2435', 45],
  ['2355', '5', 10],
  ['0955', '1005.0', 10],
  ['12:00', '09:00', -180],
  ['12:00', '08:59', 1259],
  ['11:50 AM', '12:05 PM', 15],
  ['10:00', '', null],
  ['10:00', 'NA', null],
  ['10:00', '1075', null],
] as const;

const FILES = {
  'plane-data.csv': `tailnum,type,manufacturer,issue_date,model
N1
N2,,PIPER,,PA-28
N2,,CESSNA,,T210N
N3,,Cessna Aircraft Co,,210-5(205)
N4,,CESSNA,,172M
N5,,CESSNA,,150
N6,,MCDONNELL DOUGLAS,,MD-88
`,
  'carriers.csv': 'Code,Description\nNA,North American\nOH,Old Name\nOH,Comair\n',
  'airports.csv': `airport_code,airport_name,country
JFK,Kennedy,USA
LAX,Los Angeles,United States
ORD,O'Hare,us
ABJ,Abidjan,Côte d'Ivoire
ABJ,Abidjan,Côte d'Ivoire
`,
  'clocks.csv': `${HEADER}\n${ARRIVALS.map(([due, came], id) => `${id},CL,1999-01-01,XXX,XXX,,${due},${came}\n`).join('')}`,
  '2024-01-01/flights.csv': `${HEADER}
101,OH,2007-03-01,JFK,LAX,N2,1000,1500
102,OH,2007-03-01,LAX,ORD,n3,1000,1020
103,NA,2007-12-25,ORD,JFK,N4,1000,1007
104,ZZ,2008-03-01,JFK,LAX,N1,1000,1003
105,NA,2008-03-01,ABJ,ABJ,N6,1000,1100
106,NA,2008-03-01,JFK,JFK,N6,1000,0950
107,NA,someday,JFK,JFK,N6,1000,1100
`,
  '2024-01-02/flights.csv': `${HEADER}\n101,OH,2007-03-01,JFK,LAX,N2,1000,1010\n`,
  '2003.csv': `Year,Month,DayofMonth,ArrTime,CRSArrTime,UniqueCarrier,TailNum,ArrDelay,Origin,Dest,Cancelled
2003,2,9,1100,1000,EX,0,1500,JFK,LAX,0
2003,2,9,1100,1000,EX,0,1500,JFK,LAX,0
2003,2,9,1100,1000,EX,0,NA,JFK,LAX,0
2003,2,9,0,2200,EX,0,NA,JFK,LAX,1
`,
};

/** One row for each warning and each reason for quarantine. */
const FAULTY = {
  'faulty/aircrafts.csv': 'tailnum,manufacturer,model\n,CESSNA,172\n',
  'faulty/airlines.csv': 'carrier_code,name\n,No Code Air\n',
  'faulty/airports.csv': 'iata,airport,country\nAAA,No Country,\n,No Code,USA\n',
  'faulty/flights.csv': `flight_id,carrier_code,flight_date,origin,destination
301,Z1,2003-01-01,AAA,
302,,2003-01-01,AAA,BBB
303,Z1,,AAA,BBB
`,
};

const lake = testLake(flights);
let summary: RunSummary;
const delays = async (typed: Record<string, string>) =>
  (await show(lake, 'airline-delays', typed)).map((row) => [row.airline, row.delays, row.total_minutes]);

beforeAll(async () => {
  summary = await lake.load({ ...FILES, ...FAULTY });
  expect(summary.files.rejected).toEqual([]);
});

test('a delay by the clock runs from 3 hours early to 21 hours late, however times are written', async () => {
  const rows = await lake.query(
    'SELECT arrival_delay_minutes AS delay FROM flights_silver.flights WHERE year = 1999 ORDER BY flight_id',
  );
  expect(rows.map((row) => row.delay)).toEqual(ARRIVALS.map(([, , delay]) => delay));
});

test('a reported delay beats the clock, equal rows without an id all count, and a cancelled flight is not late', async () => {
  expect(await delays({ year: '2003' })).toEqual([['EX', 3, 1500 + 1500 + 60]]);
});

test('the latest row of a flight and of an airline wins, and NA is an airline', async () => {
  expect(await delays({ year: '2007' })).toEqual([
    ['Comair', 2, 10 + 20],
    ['North American', 1, 7],
  ]);
});

test.each(['US', 'usa', 'United States'])(
  '%s is one country, where a nameless carrier shows its code',
  async (country) => {
    expect(await delays({ year: '2008', country })).toEqual([['ZZ', 1, 3]]);
  },
);

test('another country is found by its name, and an airport listed twice doubles nothing', async () => {
  const country = "côte d'ivoire";
  expect(await delays({ country })).toEqual([['North American', 1, 60]]);
  expect(await show(lake, 'airline-fleets', { country })).toMatchObject([
    { models: '[MCDONNELL DOUGLAS MD-88]' },
  ]);
});

test("a Cessna's model is its three digits, and the latest row of a tail number wins", async () => {
  expect(await show(lake, 'top-models')).toEqual([
    { model: 'Cessna 210', flights: 2, aircraft: 2 },
    { model: 'Cessna 172', flights: 1, aircraft: 1 },
  ]);
  expect(await show(lake, 'top-models', { manufacturer: 'mcdonnell' })).toEqual([
    { model: 'McDonnell Douglas MD-88', flights: 2, aircraft: 1 },
  ]);
});

test('ties go by name', async () => {
  const models = await show(lake, 'top-models', { by: 'aircraft' });
  expect(models.map((row) => row.model)).toEqual(['Cessna 210', 'Cessna 150', 'Cessna 172']);
  expect((await show(lake, 'airline-fleets')).at(-1)?.models).toBe('[CESSNA 172, MCDONNELL DOUGLAS MD-88]');
});

test('a parameter with fixed choices refuses any other', async () => {
  await expect(show(lake, 'top-models', { by: 'seats' })).rejects.toThrow(
    'by must be flights or aircraft, not "seats"',
  );
});

test('every warning of the dataset fails for its row', () => {
  const declared = flights.models.flatMap(({ checks = [] }) => checks.map(({ name }) => [name, 1]));
  const failed = summary.failedChecks.filter(({ table }) => table.startsWith('flights_'));
  expect(failed.map(({ name, failedRows }) => [name, failedRows]).sort()).toEqual(declared.sort());
});

test('a row that cannot be used is set aside, with the reason', async () => {
  const rows = await lake.query('SELECT file, row_number, reason FROM pitwall_ops.quarantine ORDER BY ALL');
  expect(rows.map(Object.values)).toEqual([
    ['2024-01-01/flights.csv', 7, 'flight date is missing or cannot be parsed'],
    ['faulty/aircrafts.csv', 1, 'tail number is missing'],
    ['faulty/airlines.csv', 1, 'carrier code is missing'],
    ['faulty/airports.csv', 2, 'airport code is missing'],
    ['faulty/flights.csv', 2, 'carrier code is missing'],
    ['faulty/flights.csv', 3, 'flight date is missing or cannot be parsed'],
  ]);
});

test('a new file recomputes its own year alone, and the totals over all years follow', async () => {
  const { batches } = await lake.load({
    'more/flights.csv': `${HEADER}\n201,OH,2009-01-01,JFK,LAX,N4,1000,1000\n`,
  });
  expect(batches).toEqual(['2009']);
  expect((await show(lake, 'top-models')).map((row) => [row.model, row.flights])).toEqual([
    ['Cessna 172', 2],
    ['Cessna 210', 2],
  ]);
});
