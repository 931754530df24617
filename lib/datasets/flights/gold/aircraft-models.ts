import { long, string, type TableDefinition } from '../../../index.ts';
import { manufacturer, model } from '../columns.ts';

export const aircraftModels: TableDefinition = {
  layer: 'gold',
  description: 'One row for each registered aircraft model, over all years.',
  key: ['manufacturer', 'model'],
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
