import { beforeAll, expect, test } from 'vitest';
import { flights } from '../../../lib/datasets/index.ts';
import { testLake } from '../../support/lake.ts';
import { describeRealData, realData } from '../../support/real-data.ts';
import { show } from '../show.ts';

/** The same three flights of 4 March in each layout, in a year of its own: one late, one cancelled and one diverted. */
const LAYOUTS = [
  [
    "BTS's download page",
    2001,
    'T_ONTIME_REPORTING.csv',
    `FL_DATE,OP_UNIQUE_CARRIER,OP_CARRIER_FL_NUM,ORIGIN,DEST,CRS_ARR_TIME,ARR_TIME,ARR_DELAY,CANCELLED,DIVERTED,
    3/4/2001 12:00:00 AM,K1,1,XAA,XBB,1000,1025,25.00,0.00,0.00,
    3/4/2001 12:00:00 AM,K1,2,XAA,XBB,1100,,,1.00,0.00,
    3/4/2001 12:00:00 AM,K1,3,XAA,XBB,1200,1800,,0.00,1.00,`,
  ],
  [
    "BTS's monthly archives",
    2002,
    'On_Time_Reporting_Carrier_On_Time_Performance_2002_3.csv',
    `FlightDate,Reporting_Airline,Flight_Number_Reporting_Airline,Origin,Dest,CRSArrTime,ArrTime,ArrDelay,Cancelled,Diverted
    2002-03-04,K1,1,XAA,XBB,1000,1025,25.00,0.00,0.00
    2002-03-04,K1,2,XAA,XBB,1100,NA,NA,1.00,0.00
    2002-03-04,K1,3,XAA,XBB,1200,1800,NA,0.00,1.00`,
  ],
  [
    'the Data Expo',
    2003,
    '2003.csv',
    `Year,Month,DayofMonth,UniqueCarrier,FlightNum,Origin,Dest,CRSArrTime,ArrTime,ArrDelay,Cancelled,Diverted
    2003,3,4,K1,1,XAA,XBB,1000,1025,25,0.00,0
    2003,3,4,K1,2,XAA,XBB,1100,,,1.00,0
    2003,3,4,K1,3,XAA,XBB,1200,1800,,0.00,1`,
  ],
  [
    "Kaggle's 2015 set",
    2015,
    'kaggle/flights.csv',
    `YEAR,MONTH,DAY,AIRLINE,FLIGHT_NUMBER,ORIGIN_AIRPORT,DESTINATION_AIRPORT,SCHEDULED_ARRIVAL,ARRIVAL_TIME,ARRIVAL_DELAY,DIVERTED,CANCELLED
    2015,3,4,K1,1,XAA,XBB,1000,1025,25,0,0
    2015,3,4,K1,2,XAA,XBB,1100,,,0,1
    2015,3,4,K1,3,XAA,XBB,1200,1800,,1,0`,
  ],
  [
    'nycflights13',
    2013,
    'nyc/flights.csv',
    `year,month,day,dep_time,sched_dep_time,arr_time,sched_arr_time,arr_delay,carrier,flight,origin,dest
    2013,3,4,800,800,1025,1000,25,K1,1,XAA,XBB
    2013,3,4,NA,900,NA,1100,NA,K1,2,XAA,XBB
    2013,3,4,1000,1000,1800,1200,NA,K1,3,XAA,XBB`,
  ],
] as const;

const lake = testLake(flights);
const values = async (sql: string) => (await lake.query(sql)).map(Object.values);

beforeAll(async () => {
  const { files, failedChecks } = await lake.load({
    ...Object.fromEntries(LAYOUTS.map(([, , path, text]) => [path, text.replace(/\n +/g, '\n')])),
    'kaggle/airlines.csv': 'IATA_CODE,AIRLINE\nK1,Kite Air\nK1,\n',
    'kaggle/airports.csv': 'IATA_CODE,AIRPORT,COUNTRY,LONGITUDE\nXAA,Aspen Strip,USA,-70.5\n',
    'nyc/airlines.csv': '"carrier","name"\n"L2","Lark Lines"\n',
    'nyc/airports.csv': 'faa,name,lat,lon\nXBB,Briar Strip,40.5,-80.5\n',
    'nyc/planes.csv': 'tailnum,type,manufacturer,model,engine\nN1,Rotorcraft,BELL,206B,Turbo-shaft\n',
    'nyc/weather.csv': 'origin,year,month,day,temp\nXAA,2013,3,4,40\n',
  });
  expect([files.rejected, failedChecks]).toEqual([[], []]);
});

test.each(LAYOUTS)(
  '%s gives its flights, of which neither the cancelled nor the diverted one is late',
  async (_, year) => {
    expect(
      await values(`
      SELECT flight_date, flight_number, destination, scheduled_arrival_minute, cancelled, diverted
      FROM flights_silver.flights WHERE year = ${year} ORDER BY flight_number`),
    ).toEqual([
      [`${year}-03-04`, 1, 'XBB', 600, false, false],
      [`${year}-03-04`, 2, 'XBB', 660, true, false],
      [`${year}-03-04`, 3, 'XBB', 720, false, true],
    ]);
    expect(await show(lake, 'airline-delays', { year: `${year}` })).toMatchObject([
      { airline: 'Kite Air', delays: 1, total_minutes: 25 },
    ]);
  },
);

test("Kaggle's and nycflights13's lists are read, and a blank duplicate replaces no name", async () => {
  expect(await values('SELECT carrier_code, name FROM flights_silver.airlines ORDER BY 1')).toEqual([
    ['K1', 'Kite Air'],
    ['L2', 'Lark Lines'],
  ]);
  expect(await values('SELECT name, country, longitude FROM flights_silver.airports ORDER BY 1')).toEqual([
    ['Aspen Strip', 'United States', -70.5],
    ['Briar Strip', 'United States', -80.5],
  ]);
  expect(await values('SELECT aircraft_type, engine_type FROM flights_silver.aircraft')).toEqual([
    ['Rotorcraft', 'Turbo-shaft'],
  ]);
});

describeRealData('real downloads', () => {
  test("of BTS and Kaggle have their known counts, beside nycflights13's lists", async () => {
    const real = testLake(flights);
    const { files } = await real.ingest(
      ...['bts-download', 'kaggle-2015', 'nycflights-lists'].map((name) => realData('saved', name)),
    );

    expect(files.rejected).toEqual([]);
    expect(
      await real.query(`
        SELECT year, count(*) AS flights, count_if(cancelled) AS cancelled, count_if(arrival_delay_minutes > 0) AS late
        FROM flights_silver.flights GROUP BY year ORDER BY year`),
    ).toEqual([
      { year: 2015, flights: 9998, cancelled: 392, late: 3646 },
      { year: 2017, flights: 9999, cancelled: 76, late: 3927 },
    ]);
  });
});
