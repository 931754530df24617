// In every lake: the example of the first releases' manual.
const DAY = { station: 'string', day: 'date', rain_mm: 'double' };

export default {
  name: 'rainfall',
  sources: {
    readings: { columns: DAY, key: ['station', 'day'], invalid: { 'rain is negative': 'rain_mm < 0' } },
  },
  tables: {
    days: {
      layer: 'silver',
      columns: DAY,
      key: ['station', 'day'],
      sql: 'SELECT station, day, rain_mm FROM staged_readings',
    },
    years: {
      columns: { station: 'string', year: 'int', total_mm: 'double', wet_days: 'int' },
      key: ['station', 'year'],
      sql: 'SELECT station, year(day) AS year, sum(rain_mm) AS total_mm, count_if(rain_mm >= 1) AS wet_days FROM days GROUP BY ALL',
    },
  },
};
