import { describe, expect, it } from 'vitest';
import { csv, races } from '../hand-worked.ts';
import { sharedLake } from './shared-lake.ts';

const STATUSES = Object.entries({
  Finished: ['Finished', 'Lapped', '+1 Lap', '+12 LAPS'],
  'Power Unit Failure': ['Engine', 'Power Unit', 'ERS', 'DNF (engine fire)'],
  'Gearbox Failure': ['Gearbox', 'transmission'],
  'Hydraulic Failure': ['Hydraulics', 'Brakes'],
  'Electrical Failure': ['Electrical', 'Battery'],
  Accident: ['Accident', 'Crash', 'Collision damage'],
  'Driver Error': ['Spun off', 'Spin', 'Off track'],
  'Suspension Failure': ['Suspension', 'Wheel nut'],
  'Fuel System': ['Fuel pressure', 'Oil leak'],
  Disqualified: ['Disqualified', 'DSQ'],
  'Did Not Start': ['Did not start', 'DNS'],
  'Not Classified': ['Not classified'],
  Retired: ['Retired', 'DNF', 'Not finished'],
}).flatMap(([standard, texts]) => texts.map((text) => [text, standard]));
const OTHER_STATUSES = ['Dampers', 'Ignition coil', 'Spindle', 'Water pressure'].map((text) => [text, text]);

const TIMES = Object.entries({
  '1:29.123': 89123,
  '89.123': 89123,
  '1:29:123': 89123,
  '1:29.1': 89100,
  '89': 89000,
  '89.1235': 89124,
  '64.005': 64005,
});

const inMeeting = (meeting_key: number, sessions: Record<number, string>) =>
  Object.entries(sessions).map(([session_key, session_name]) => ({
    session_key,
    session_name,
    meeting_key,
    year: 2025,
  }));

const lake = sharedLake('results-cases', {
  'sessions.json': [
    ...races({ 1: 2025, 2: 2025, 3: 2025, 4: 2025 }),
    ...inMeeting(2, { 20: 'Qualifying', 21: 'Sprint Qualifying', 22: 'Sprint' }),
    ...inMeeting(3, { 30: 'Qualifying' }),
    ...inMeeting(4, { 40: 'Qualifying' }),
  ],
  'flat/results.csv': csv(`
    session_key,driver_number,position,grid_position,time,status,q1,q2,q3
    1,1,1,3,1:31:44.742,Finished,,,
    1,2,2,1,+1.234,Finished,,,
    1,3,3,0,+8.959 sec,Finished,,,
    1,4,4,2,22.457,Finished,,,
    1,5,5,5,+1:02.345,Finished,,,
    1,6,6,4,1:32:54.742,Finished,,,
    1,7,7,8,+1 LAP,,,,
    1,8,8,7,,+2 Laps,,,
    1,9,9,9,+3.500,Lapped,,,
    1,10,,6,DNF,,,,
    30,1,1,,,,1:21.000,1:20.000,1:35.000
    30,2,2,,,,1:20.500,1:20.200,1:35.750
    30,3,3,,,,1:21.200,1:21.400,
    30,4,4,,,,1:22.000,,
    30,5,,,,,,,`),
  'statuses/results.json': [...STATUSES, ...OTHER_STATUSES].map(([status], index) => ({
    session_key: 3,
    driver_number: index + 1,
    position: null,
    status,
  })),
  'times/results.json': TIMES.map(([q1], index) => ({
    session_key: 40,
    driver_number: index + 1,
    position: null,
    q1,
  })),
  'api/session_result.csv': csv(`
    session_key,driver_number,position,number_of_laps,dnf,dns,dsq,duration,gap_to_leader
    2,1,1.0,50.0,False,False,False,5504.742,0
    2,2,2.0,50.0,False,False,False,5567.087,62.345
    2,3,3.0,49.0,False,False,False,,+1 LAP
    2,4,4.0,47.0,True,False,False,,
    2,5,,10.0,True,False,False,,
    2,6,,0.0,False,True,False,,
    2,7,,,False,False,True,,
    2,8,,50.0,False,False,False,5500.0,
    2,9,,30.0,False,False,False,,
    20,1,1.0,,False,False,False,"[90.031, 89.374, 89.179]","[0.1, 0.2, 0]"
    20,2,2.0,,False,False,False,"[90.9, None, None]","[1.0, None, None]"`),
  'api/session_result.json': [
    { session_key: 22, driver_number: 1, position: 1, points: 8 },
    { session_key: 22, driver_number: 2, position: 2, points: 7 },
    {
      session_key: 20,
      driver_number: 3,
      position: 3,
      duration: [91.5, 90.25, null],
      gap_to_leader: [1, 1, null],
    },
  ],
  'starting_grid.csv': 'session_key,driver_number,position\n20,1,4\n20,2,1\n21,1,2',
  'laps.csv': 'session_key,driver_number,lap_number,lap_time\n1,1,1,90\n1,1,2,90\n1,6,1,91\n1,9,1,99',
});

describe('a race result', () => {
  it('has its gap read from any form of time, and none if it is lapped', async () => {
    const columns = 'time, gap_to_winner_millis, laps_behind, standardized_status';
    expect(await lake.rows('race_results_silver', columns, 'session_key = 1')).toEqual([
      ['1:31:44.742', 0, 0, 'Finished'],
      ['+1.234', 1234, 0, 'Finished'],
      ['+8.959 sec', 8959, 0, 'Finished'],
      ['22.457', 22457, 0, 'Finished'],
      ['+1:02.345', 62345, 0, 'Finished'],
      ['1:32:54.742', 70000, 0, 'Finished'],
      ['+1 LAP', null, 1, 'Finished'],
      ['+2 LAPS', null, 2, 'Finished'],
      ['+3.500', null, 1, 'Finished'],
      ['DNF', null, null, 'Retired'],
    ]);
    expect(lake.failures('session_result')).toEqual({});
  });

  it("has its time and status made from the API's numbers and flags", async () => {
    const columns = 'time, gap_to_winner_millis, laps_behind, laps_completed, standardized_status';
    expect(await lake.rows('race_results_silver', columns, 'session_key = 2')).toEqual([
      ['1:31:44.742', 0, 0, 50, 'Finished'],
      ['+1:02.345', 62345, 0, 50, 'Finished'],
      ['+1 LAP', null, 1, 49, 'Finished'],
      [null, null, 3, 47, 'Retired'],
      [null, null, null, 10, 'Retired'],
      [null, null, null, 0, 'Did Not Start'],
      [null, null, null, null, 'Disqualified'],
      [null, null, null, 50, 'Disqualified'],
      [null, null, null, 30, 'Not Classified'],
    ]);
  });

  it('has its status standardized by whole words', async () => {
    expect(await lake.rows('race_results_silver', 'status, standardized_status', 'session_key = 3')).toEqual([
      ...STATUSES,
      ...OTHER_STATUSES,
    ]);
  });

  it('gains the places from grid to finish, and none from the pit lane or without a finish', async () => {
    const gained = await lake.column('race_results_silver', 'positions_gained', 'session_key = 1');
    expect(gained).toEqual([2, -1, null, -2, 0, -2, 1, -1, 0, null]);
  });

  it('takes its grid from the qualifying session that set it', async () => {
    const columns = 'grid_position, positions_gained';
    expect(await lake.rows('race_results_silver', columns, 'session_key = 2 AND driver_number < 4')).toEqual([
      [4, 3],
      [1, -1],
      [null, null],
    ]);
    expect(await lake.rows('sprint_results_silver', columns, 'session_key = 22')).toEqual([
      [2, 1],
      [null, null],
    ]);
  });
});

describe('a qualifying result', () => {
  it('is timed in rounded milliseconds from any form', async () => {
    const times = await lake.column('qualifying_results_silver', 'q1_time_millis', 'session_key = 40');
    expect(times).toEqual(TIMES.map(([, millis]) => millis));
  });

  it("is read from the API's lists", async () => {
    const columns = 'q1_time_millis, q2_time_millis, q3_time_millis';
    expect(await lake.rows('qualifying_results_silver', columns, 'session_key = 20')).toEqual([
      [90031, 89374, 89179],
      [90900, null, null],
      [91500, 90250, null],
    ]);
  });

  it('is measured from the pole lap, so that pole has no gap even when Q3 was wet', async () => {
    const columns = 'qualifying_status, fastest_qualifying_time_millis, gap_to_pole_millis';
    expect(await lake.rows('qualifying_results_silver', columns, 'session_key = 30')).toEqual([
      ['Q3', 80000, 0],
      ['Q3', 80200, 750],
      ['Q2', 81200, -13600],
      ['Q1', 82000, -13000],
      ['DNQ', null, null],
    ]);
  });
});
