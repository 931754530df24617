import { describe, expect, it } from 'vitest';
import { csv, lakeOf, races } from './hand-worked.ts';

const TEAMS = Object.entries({
  'Red Bull Racing Honda RBPT': 'Red Bull',
  'Oracle Red Bull Racing': 'Red Bull',
  'Aston Martin Red Bull Racing': 'Red Bull',
  RB19: 'Red Bull',
  'RB-20': 'Red Bull',
  RB: 'RB',
  'Visa Cash App RB': 'RB',
  'RB F1 Team': 'RB',
  'RB Honda RBPT': 'RB',
  'Visa Cash App Racing Bulls': 'Racing Bulls',
  'Racing Bulls Red Bull Ford': 'Racing Bulls',
  'Scuderia AlphaTauri Honda RBPT': 'AlphaTauri',
  'Haas Ferrari': 'Haas',
  'MoneyGram Haas F1 Team': 'Haas',
  'McLaren Mercedes': 'McLaren',
  'Williams Mercedes': 'Williams',
  'Aston Martin Aramco Mercedes': 'Aston Martin',
  'Mercedes-AMG PETRONAS F1 Team': 'Mercedes',
  'Scuderia Ferrari HP': 'Ferrari',
  'BWT Alpine Renault': 'Alpine',
  'Alfa Romeo F1 Team Stake': 'Alfa Romeo',
  'Stake F1 Team Kick Sauber': 'Kick Sauber',
  'Kick Sauber Ferrari': 'Kick Sauber',
  'Audi Revolut F1 Team': 'Audi',
  'Cadillac Ferrari': 'Cadillac',
  'Racing Point BWT Mercedes': 'Racing Point BWT Mercedes',
  'Red Bull Toro Rosso Honda': 'Red Bull Toro Rosso Honda',
  "O'Neill Saudia Racing": "O'Neill Saudia Racing",
});

const lake = lakeOf({
  'sessions.json': races({ 1: 2021, 2: 2022, 3: 2022, 4: 2022, 5: 2022, 6: 2023, 7: 2019, 8: 2020 }),
  'drivers.csv': csv(`
    session_key,driver_number,full_name,name_acronym,team_name,team_colour,nationality
    1,33,Ana MÜLLER,MUL,Williams,#64c4ff,German
    2,1,Ana Muller,,Williams,,
    3,1,MULLER Ana,MUL,,,
    4,1,,,,,
    5,1,Ana Müller,MUL,Ferrari,E80020,
    2,33,Bo de Groot,,Haas,B6BABD,Dutch
    6,1,Cy Young,YOU,Alpine,0093CC,
    8,40,Di Verne,,Haas,,
    8,41,Ed Vermeer,,Haas,,`),
  'teams/drivers.json': TEAMS.map(([team_name], index) => ({
    session_key: 7,
    driver_number: 50 + index,
    team_name,
  })),
  'results.csv': csv(`
    session_key,driver_number,position,points
    1,33,1,25
    2,1,2,18
    2,33,1,25
    3,1,4,12
    3,33,3,15
    4,1,1,25
    5,1,1,25
    6,1,5,10`),
});

describe('teams', () => {
  it('lose their sponsors and engines, and stay as written if unknown', async () => {
    const names = await lake.column('session_drivers_silver', 'team_name', 'session_key = 7');

    expect(TEAMS.map(([written], index) => [written, names[index]])).toEqual(TEAMS);
    expect(lake.failures('session_drivers_silver')['team is known']).toBe(3);
  });

  it('get the points that a driver scored on the day', async () => {
    expect(await lake.rows('constructor_standings', 'team_name, total_points', 'year = 2022')).toEqual([
      ['Ferrari', 25 + 25],
      ['Haas', 25 + 15],
      ['Williams', 18 + 12],
    ]);
  });
});

describe('a person', () => {
  it('has one id through changes of number and spelling, and a reused number has two', async () => {
    expect(await lake.rows('driver_standings', 'year, driver_id, driver_name, total_points')).toEqual([
      [2021, 'MUL', 'Ana MÜLLER', 25],
      [2022, 'DEG', 'Bo de Groot', 40],
      [2022, 'MUL', 'Ana Müller', 80],
      [2023, 'YOU', 'Cy Young', 10],
    ]);
  });

  it('is told from another whose surname begins alike', async () => {
    expect(await lake.column('session_drivers_silver', 'driver_id', 'session_key = 8')).toEqual([
      'DI_VERNE',
      'ED_VERMEER',
    ]);
  });

  it('takes a missing name or team from the nearest session of the season with that number', async () => {
    expect(
      await lake.rows('session_drivers_silver', 'driver_id, team_name', 'session_key IN (3, 4)'),
    ).toEqual([
      ['MUL', 'Williams'],
      ['DEG', 'Haas'],
      ['MUL', 'Ferrari'],
    ]);
  });

  it("is listed under each number they were last to hold, with their whole career's counts", async () => {
    const columns =
      'driver_number, driver_id, team_name, team_colour, nationality, total_races, wins, podiums';
    expect(await lake.rows('drivers_silver', columns, 'driver_number < 40')).toEqual([
      [1, 'YOU', 'Alpine', '0093CC', null, 1, 0, 0],
      [33, 'DEG', 'Haas', 'B6BABD', 'Dutch', 2, 1, 2],
    ]);

    await lake.load({
      'new/drivers.csv': 'session_key,driver_number,full_name,team_name\n6,3,Ana Muller,Audi',
    });
    expect(await lake.rows('drivers_silver', columns, 'driver_number = 3')).toEqual([
      [3, 'MUL', 'Audi', null, 'German', 5, 3, 4],
    ]);
  });
});
