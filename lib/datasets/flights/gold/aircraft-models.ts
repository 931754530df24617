import { long, type Model, string } from '../../../define/model.ts';
import { gold, manufacturer, model } from '../databases.ts';

export const aircraftModels: Model = {
  database: gold,
  name: 'aircraft_models',
  grain: 'One row for each registered aircraft model, over all years.',
  key: ['manufacturer', 'model'],
  partitionBy: [],
  columns: {
    manufacturer,
    model,
    model_name: string('The two for a reader, such as Cessna 210.'),
    flights: long('Flights listed with an aircraft of that model.'),
    aircraft: long('Registered aircraft of that model, whether they flew or not.'),
  },
  sql: `
    WITH registered AS (
      SELECT manufacturer, model, model_name, count(*) AS aircraft
      FROM aircraft
      WHERE model_name IS NOT NULL
      GROUP BY manufacturer, model, model_name
    ),
    flown AS (
      SELECT manufacturer, model, sum(flights) AS flights FROM airline_fleets GROUP BY manufacturer, model
    )
    SELECT manufacturer, model, model_name, coalesce(flights, 0) AS flights, aircraft
    FROM registered
    LEFT JOIN flown USING (manufacturer, model)`,
};
