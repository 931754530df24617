import { type Cells, sampleCsv, seeded } from '../../index.ts';

const SEED = 1903;
const FLIGHTS = 400;

const AIRLINES = [
  ['Z1', 'Kestrel Air'],
  ['Z2', 'Bluewater Airways'],
  ['Z3', 'Prairie Hopper'],
];
const AIRPORTS = [
  ['XAA', 'Alder Field', 'USA'],
  ['XBB', 'Birch Regional', 'USA'],
  ['XCC', 'Cedar Point', 'USA'],
  ['XDD', 'Dune Bay', 'Canada'],
];
const AIRCRAFT = [
  ['CESSNA', '172M'],
  ['CESSNA', '172E'],
  ['CESSNA', 'T210N'],
  ['CESSNA', '421C'],
  ['BOEING', '737-3H4'],
  ['EMBRAER', 'EMB-145LR'],
];

const FLIGHT_COLUMNS =
  'flight_id,carrier_code,flight_date,origin,destination,tail_number,scheduled_arrival_time,actual_arrival_time';

const codeFrom = (rows: readonly Cells[], index: number): unknown => rows[index % rows.length]?.[0];
const tailNumber = (index: number): string => `N0${index}XX`;
const clock = (minutes: number): string => new Date(minutes * 60_000).toISOString().slice(11, 16);

/** Invented flights between invented airports. One in forty never arrives. */
export async function sampleFiles(): Promise<Map<string, string>> {
  const random = seeded(SEED);
  const flights = Array.from({ length: FLIGHTS }, (_, index) => {
    const origin = random(AIRPORTS.length);
    const due = 360 + 5 * random(216);
    return [
      index + 1,
      codeFrom(AIRLINES, random(AIRLINES.length)),
      `2024-0${1 + random(9)}-${10 + random(19)}`,
      codeFrom(AIRPORTS, origin),
      codeFrom(AIRPORTS, origin + 1 + random(AIRPORTS.length - 1)),
      tailNumber(random(AIRCRAFT.length)),
      clock(due),
      random(40) === 0 ? '' : clock(due - 15 + random(1 + random(120))),
    ];
  });
  const aircraft = AIRCRAFT.map((cells, index) => [tailNumber(index), ...cells]);
  return new Map([
    ['aircrafts.csv', sampleCsv('tailnum,manufacturer,model', aircraft)],
    ['airlines.csv', sampleCsv('carrier_code,name', AIRLINES)],
    ['airports.csv', sampleCsv('iata,airport,country', AIRPORTS)],
    ['flights.csv', sampleCsv(FLIGHT_COLUMNS, flights)],
  ]);
}
