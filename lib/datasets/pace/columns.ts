import { double, int, long, string } from '../../index.ts';

export const DRIVER = {
  driver_id: string('The driver, as the file has it: a number or a code.'),
  driver_name: string("The driver's name."),
  team_name: string('Their team.'),
};

export const LAP = {
  ...DRIVER,
  lap_time: double('Seconds, to the millisecond.'),
  lap_time_millis: int('NULL for a lap without a time.'),
  source_file: string('The bronze file that it came from.'),
  source_row: long('Its row in that file.'),
};
