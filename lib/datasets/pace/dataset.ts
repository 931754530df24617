import { defineDataset } from '../../index.ts';
import { paceByDriver } from './analyses/driver-pace.ts';
import { driverPace } from './gold/driver-pace.ts';
import { fastLaps } from './gold/fast-laps.ts';
import { panels } from './panels.ts';
import { sampleFiles } from './sample.ts';
import { lapsSilver } from './silver/laps.ts';
import { laps } from './sources/laps.ts';

export default defineDataset({
  name: 'pace',
  description: 'Lap times, sorted into fast and standard laps for each driver',
  sources: { laps },
  settings: {
    fast_lap_millis: { type: 'integer', description: 'A lap under this is a Fast Lap.', default: 88_000 },
    standard_lap_millis: {
      type: 'integer',
      description: 'A lap under this is in fast_laps.',
      default: 89_000,
    },
  },
  tables: { laps: lapsSilver, fast_laps: fastLaps, driver_pace: driverPace },
  analyses: { 'driver-pace': paceByDriver },
  panels,
  sample: sampleFiles,
});
