import { openf1 } from '../../lib/datasets/index.ts';
import { testLake } from '../support/lake.ts';

// Three seasons, small enough to work out by hand: 2031 has everything, 2032 only a result, 2033 only laps.

export const HOSTILE_NAME = '</script><b>';
export const HOSTILE_TEAM = '<img src=x onerror=alert(1)><!--';
const HOSTILE_COLOUR = 'red;background:url(http://127.0.0.1:1/)';

const csv = (head: string, rows: string[]) => [head, ...rows, ''].join('\n');

const SESSIONS = [
  [11, 'Qualifying', 'Alpha', '2031-03-01'],
  [12, 'Race', 'Alpha', '2031-03-02'],
  [21, 'Qualifying', 'Beta', '2031-04-01'],
  [22, 'Race', 'Beta', '2031-04-02'],
  [32, 'Race', 'Gamma', '2032-05-02'],
  [42, 'Race', 'Delta', '2033-06-02'],
] as const;

const CARS = [
  '1,Ann Ash,ASH,Night,000000',
  '2,Bo Birch,BIR,Night,000000',
  `3,${HOSTILE_NAME},XSS,${HOSTILE_TEAM},${HOSTILE_COLOUR}`,
  `4,Di Dale,DAL,${HOSTILE_TEAM},${HOSTILE_COLOUR}`,
];

const FILES = {
  'sessions.csv': csv(
    'session_key,session_name,meeting_key,meeting_name,location,date_start,date_end,year',
    SESSIONS.map(
      ([key, name, place, day]) =>
        `${key},${name},${Math.floor(key / 10)},${place} Grand Prix,${place},${day}T12:00:00,${day}T14:00:00,${day.slice(0, 4)}`,
    ),
  ),
  'drivers.csv': csv(
    'session_key,driver_number,full_name,name_acronym,team_name,team_colour',
    SESSIONS.flatMap(([key]) => CARS.map((car) => `${key},${car}`)),
  ),
  'results.csv': csv('session_key,driver_number,position,q1,points,grid_position,time,status', [
    ...['11,1,1,1:20.000,,,,', '11,2,2,1:20.100,,,,', '11,3,3,1:20.500,,,,', '11,4,4,1:20.900,,,,'],
    ...['21,1,1,1:20.000,,,,', '21,2,2,1:20.300,,,,', '21,4,3,1:20.500,,,,', '21,3,4,1:20.600,,,,'],
    ...['12,3,1,,25,3,1:30:00.000,Finished', '12,1,2,,18,1,+17.000,Finished'],
    ...['12,2,3,,15,2,+19.500,Finished', '12,4,,,0,4,,Gearbox'],
    ...['22,1,1,,25,1,1:31:00.000,Finished', '22,3,2,,18,4,+1.000,Finished'],
    ...['22,4,3,,15,3,+2.000,Finished', '22,2,4,,12,2,+3.000,Finished'],
    '32,2,1,,25,1,1:32:00.000,Finished',
  ]),
  'laps.csv': csv('session_key,driver_number,lap_number,lap_time,compound,track_status', [
    ...['12,1,1,90,SOFT,GREEN', '12,1,2,140,SOFT,SC', '12,1,3,120,HARD,SC', '12,1,4,88,HARD,GREEN'],
    ...['12,2,1,91,SOFT,GREEN', '12,2,2,140,SOFT,SC', '12,2,3,120,SOFT,SC', '12,2,4,89.5,SOFT,GREEN'],
    ...['12,3,1,92,HARD,GREEN', '12,3,2,120,HARD,SC', '12,3,3,120,HARD,SC', '12,3,4,89,HARD,GREEN'],
    '12,4,1,95,MEDIUM,GREEN',
    ...['42,2,1,90,,', '42,2,2,90,,', '42,1,1,91,,', '42,1,2,91,,', '42,1,100000,91,,'],
    '12,777,1,90,SOFT,GREEN',
  ]),
  'pit_stops.csv': csv('session_key,driver_number,lap_number,pit_duration', ['12,1,2,21.5', '12,2,2,22']),
  'stints.json': '{ not JSON',
};

export async function smallLake() {
  const lake = testLake(openf1);
  await lake.load(FILES);
  return lake;
}
