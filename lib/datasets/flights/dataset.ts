import { defineDataset } from '../../index.ts';
import { delaysByAirline } from './analyses/airline-delays.ts';
import { fleetsByAirline } from './analyses/airline-fleets.ts';
import { topModels } from './analyses/top-models.ts';
import { aircraftModels } from './gold/aircraft-models.ts';
import { airlineDelays } from './gold/airline-delays.ts';
import { airlineFleets } from './gold/airline-fleets.ts';
import { panels } from './panels.ts';
import { sampleFiles } from './sample.ts';
import { aircraftSilver } from './silver/aircraft.ts';
import { airlinesSilver } from './silver/airlines.ts';
import { airportsSilver } from './silver/airports.ts';
import { flightsSilver } from './silver/flights.ts';
import { aircrafts } from './sources/aircrafts.ts';
import { airlines } from './sources/airlines.ts';
import { airports } from './sources/airports.ts';
import { flights } from './sources/flights.ts';

export default defineDataset({
  name: 'flights',
  description: 'Airline flights, delays and fleets, from US on-time reports',
  credit: 'US Bureau of Transportation Statistics, and the ASA Data Expo 2009.',
  sources: { flights, aircrafts, airports, airlines },
  ignored: ['variable_descriptions', 'weather'],
  batchColumn: 'year',
  independentBatches: true,
  tables: {
    aircraft: aircraftSilver,
    airlines: airlinesSilver,
    airports: airportsSilver,
    flights: flightsSilver,
    airline_delays: airlineDelays,
    airline_fleets: airlineFleets,
    aircraft_models: aircraftModels,
  },
  analyses: { 'airline-delays': delaysByAirline, 'top-models': topModels, 'airline-fleets': fleetsByAirline },
  panels,
  sample: sampleFiles,
});
