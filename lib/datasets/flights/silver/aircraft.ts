import { int, string, type TableDefinition } from '../../../index.ts';
import { manufacturer, model, tail_number } from '../columns.ts';
import { madeBy } from '../vocabulary.ts';

export const aircraftSilver: TableDefinition = {
  layer: 'silver',
  description: 'One row for each registered aircraft. Of some, only the tail number is known.',
  key: ['tail_number'],
  columns: {
    tail_number,
    manufacturer,
    model,
    variant: string('The model exactly as registered, such as T210N.'),
    model_name: string('Manufacturer and model for a reader, such as Cessna 210.'),
    aircraft_type: string('Such as Fixed Wing Multi-Engine.'),
    engine_type: string('Such as Turbo-Fan.'),
    year_built: int('The year of manufacture.'),
  },
  sql: `
    WITH modelled AS (
      SELECT tail_number, manufacturer, variant, aircraft_type, engine_type, year_built,
        CASE WHEN ${madeBy("'Cessna'")} THEN 'Cessna' ELSE maker END AS maker,
        CASE
          WHEN ${madeBy("'Cessna'")} AND regexp_like(variant, '[0-9]{3}') THEN regexp_extract(variant, '[0-9]{3}')
          ELSE variant
        END AS model
      FROM staged_aircrafts
    )
    SELECT tail_number, manufacturer, model, variant, maker || ' ' || model AS model_name,
      aircraft_type, engine_type, nullif(year_built, 0) AS year_built
    FROM modelled`,
};
