import { describe, expect, it } from 'vitest';
import { sharedLake } from './shared-lake.ts';

const LAP_SECONDS = 100;
const at = (seconds: number) => new Date(Date.UTC(2026, 2, 1, 12, 0, seconds)).toISOString();

type Message = [seconds: number, message: string, flag?: string];

/** One car runs five laps of 100 s. `laps` is what each of them should be. */
const CASES: { name: string; messages: Message[]; laps: string; clock?: false; session?: string }[] = [
  {
    name: 'a safety car lasts until the track is clear',
    messages: [
      [150, 'SAFETY CAR DEPLOYED'],
      [290, 'SAFETY CAR IN THIS LAP'],
      [310, 'TRACK CLEAR', 'CLEAR'],
    ],
    laps: 'GREEN SC SC SC GREEN',
  },
  {
    name: 'a signal on the line belongs to the lap that begins there',
    messages: [
      [100, 'SAFETY CAR DEPLOYED'],
      [200, 'SAFETY CAR IN THIS LAP'],
      [300, 'TRACK CLEAR', 'CLEAR'],
    ],
    laps: 'GREEN SC SC GREEN GREEN',
  },
  {
    name: 'a virtual safety car is not a safety car, in either wording',
    messages: [
      [50, 'VIRTUAL SAFETY CAR DEPLOYED'],
      [110, 'VIRTUAL SAFETY CAR ENDING'],
      [420, 'VSC DEPLOYED'],
      [440, 'VSC ENDING'],
    ],
    laps: 'VSC VSC GREEN GREEN VSC',
  },
  {
    name: 'a lap takes the gravest status that it met',
    messages: [
      [110, 'YELLOW IN TRACK SECTOR 2', 'YELLOW'],
      [190, 'VSC DEPLOYED'],
      [250, 'SAFETY CAR DEPLOYED'],
      [350, 'RED FLAG', 'RED'],
      [390, 'TRACK CLEAR', 'CLEAR'],
    ],
    laps: 'GREEN VSC SC RED GREEN',
  },
  {
    name: 'a race can end behind the safety car',
    messages: [
      [350, 'SAFETY CAR DEPLOYED'],
      [360, 'CLEAR IN TRACK SECTOR 4', 'CLEAR'],
    ],
    laps: 'GREEN GREEN GREEN SC SC',
  },
  {
    name: 'a race can start behind the safety car',
    messages: [
      [-300, 'RACE WILL START BEHIND THE SAFETY CAR'],
      [0, 'GREEN LIGHT - PIT EXIT OPEN', 'GREEN'],
      [250, 'ROLLING START'],
    ],
    laps: 'SC SC SC GREEN GREEN',
  },
  {
    name: 'a yellow flag lasts until its own sector is clear',
    messages: [
      [50, 'DOUBLE YELLOW IN TRACK SECTOR 7', 'DOUBLE YELLOW'],
      [60, 'CLEAR IN TRACK SECTOR 8', 'CLEAR'],
      [210, 'CLEAR IN TRACK SECTOR 7', 'CLEAR'],
    ],
    laps: 'YELLOW YELLOW YELLOW GREEN GREEN',
  },
  {
    name: "stewards' notes and the chequered flag change nothing",
    messages: [
      [50, 'CAR 1 NOTED - SAFETY CAR INFRINGEMENT'],
      [150, 'RED FLAG INFRINGEMENT NOTED'],
      [450, 'CHEQUERED FLAG', 'CHEQUERED'],
    ],
    laps: 'GREEN GREEN GREEN GREEN GREEN',
  },
  {
    name: 'a green light ends a red flag in qualifying',
    session: 'Qualifying',
    messages: [
      [150, 'RED FLAG', 'RED'],
      [250, 'GREEN LIGHT - PIT EXIT OPEN', 'GREEN'],
    ],
    laps: 'GREEN RED RED GREEN GREEN',
  },
  {
    name: "laps without a clock go by the leader's lap",
    clock: false,
    messages: [
      [150, 'SAFETY CAR DEPLOYED'],
      [390, 'SAFETY CAR IN THIS LAP'],
      [401, 'TRACK CLEAR', 'CLEAR'],
    ],
    laps: 'GREEN SC SC SC GREEN',
  },
  {
    name: 'qualifying laps without a clock have none',
    session: 'Qualifying',
    clock: false,
    messages: [[150, 'RED FLAG', 'RED']],
    laps: '- - - - -',
  },
  { name: 'a session without messages has none', messages: [], laps: '- - - - -' },
];

const keyOf = (index: number) => 300 + index;

const lake = sharedLake('track-status-cases', {
  'sessions.json': CASES.map(({ session = 'Race' }, index) => ({
    session_key: keyOf(index),
    session_name: session,
    date_start: at(0),
  })),
  'laps.json': CASES.flatMap(({ clock = true }, index) =>
    [1, 2, 3, 4, 5].map((lap_number) => ({
      session_key: keyOf(index),
      driver_number: 1,
      lap_number,
      date_start: clock ? at((lap_number - 1) * LAP_SECONDS) : null,
      lap_duration: LAP_SECONDS,
    })),
  ),
  'race_control.json': CASES.flatMap(({ messages }, index) =>
    messages.map(([seconds, message, flag]) => ({
      session_key: keyOf(index),
      date: at(seconds),
      lap_number: Math.floor(seconds / LAP_SECONDS) + 1,
      flag,
      message,
    })),
  ),
  'pit.json': [
    { session_key: 300, driver_number: 1, lap_number: 2, date: at(140), lane_duration: 20 },
    { session_key: 300, driver_number: 1, lap_number: null, date: at(310), lane_duration: 20 },
    { session_key: 302, driver_number: 1, lap_number: 1, date: at(110), lane_duration: 20 },
    { session_key: 303, driver_number: 1, lap_number: 4, date: at(460), lane_duration: 100 },
  ],
});

describe('track status', () => {
  it.each(CASES.map(({ name, laps }, index) => [name, laps, keyOf(index)]))('%s', async (_, laps, key) => {
    const statuses = await lake.column('laps_silver', "coalesce(track_status, '-')", `session_key = ${key}`);
    expect(statuses.join(' ')).toBe(laps);
  });

  it('a stop goes by its own time in the pit lane, which also tells a missing lap number', async () => {
    const columns = 'lap_number, track_status, safety_car_stop';
    expect(await lake.rows('pitstops_silver', columns, 'session_key BETWEEN 300 AND 399')).toEqual([
      [2, 'GREEN', false],
      [3, 'SC', true],
      [1, 'VSC', true],
      [4, 'RED', false],
    ]);
    expect(lake.failures('pitstops_silver')).toEqual({});
  });
});
