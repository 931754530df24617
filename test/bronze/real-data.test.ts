import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { DATASETS } from '../../lib/datasets/index.ts';
import { withSettings } from '../../lib/define/settings.ts';
import { withSession } from '../../lib/engines/duckdb/session.ts';
import { describeRealData, realData } from '../support/real-data.ts';
import { formsOf, type Table } from './forms.ts';
import { parquet } from './parquet.ts';
import { staged } from './staging.ts';

const ROWS = 12;

/** For each dataset, a query for each file's sample. */
const csv = (path: string, where = 'true') =>
  `FROM read_csv('${realData(path)}', all_varchar = true, nullstr = ['', '\\N'], null_padding = true, parallel = false) WHERE ${where}`;
const SAMPLES = {
  openf1: {
    sessions: csv('openf1/2024/sessions.csv'),
    drivers: csv('openf1/2024/drivers.csv'),
    session_result: csv(
      'openf1/2024/session_result.csv',
      "session_key IN ('9468', '9472') AND position LIKE '1%'",
    ),
    laps: csv('openf1/2026-australia/laps.csv'),
  },
  ergast: {
    races: csv('ergast/dump-2024/races.csv'),
    drivers: csv('ergast/dump-2024/drivers.csv'),
    results: csv('ergast/dump-2024/results.csv'),
  },
  flights: {
    flights: csv('flights/ontimeperformance_flights.csv'),
    flights_2004: csv('flights-data-expo/flights_2004.csv'),
    carriers: csv('flights-data-expo/carriers.csv', "code >= 'NA'"),
  },
  pace: {
    laps: `SELECT driver_number AS driver_id, full_name AS driver_name, team_name, lap_duration AS lap_time
      FROM (${csv('openf1/2026-australia/laps.csv', "lap_number = '5'")}) JOIN (${csv('openf1/2026-australia/drivers.csv')}) USING (driver_number)
      ORDER BY 1`,
  },
};

async function tableOf(select: string): Promise<Table> {
  const rows = await withSession((session) => session.rows(select));
  return [Object.keys(rows[0]), ...rows.map((row) => Object.values(row).map((cell) => cell ?? ''))];
}

/** Stages each file in each form, and expects what the first form gives. */
async function expectAllAlike(name: string, forms: Record<string, Record<string, string | Uint8Array>>) {
  const dataset = withSettings(DATASETS.find((each) => each.name === name));
  const files = Object.entries(forms).flatMap(([file, saved]) =>
    Object.entries(saved).map(([form, content], index) => ({
      file,
      form,
      content,
      path: `${index}/${file}`,
    })),
  );
  const outcomes = await staged(
    Object.fromEntries(files.map(({ path, content }) => [path, content])),
    dataset,
  );
  for (const { file, form, path } of files) {
    const { rows } = outcomes[`0/${file}`];
    expect(rows.length, file).toBeGreaterThanOrEqual(ROWS);
    // Where the first column is text, "Total" could be a row.
    const warnings = outcomes[path].warnings?.filter(
      (warning) => !/as a row of totals: Total,,12/.test(warning),
    );
    expect({ ...outcomes[path], warnings: warnings ?? [] }, `${file} with ${form}`).toEqual({
      rows,
      warnings: [],
    });
  }
}

describeRealData('a real sample gives the same rows in every form', () => {
  test.each(Object.keys(SAMPLES))('of %s', async (name) => {
    const forms = {};
    for (const [file, select] of Object.entries(SAMPLES[name])) {
      const sample = `FROM (${select}) LIMIT ${ROWS}`;
      forms[file] = { ...formsOf(await tableOf(sample)), Parquet: await parquet(sample) };
    }
    await expectAllAlike(name, forms);
  });

  test('of text', async () => {
    const lines = readFileSync(realData('ergast/dump-2024/drivers.csv'), 'utf8').split(/\r?\n/).slice(0, 20);
    const saved = Object.entries(formsOf(lines.map((line) => [line])));
    const ofAnyText = /^(plain|a byte|UTF|big|decomposed|CR|no last|gzip$)/;
    await expectAllAlike('text', {
      'drivers.txt': Object.fromEntries(saved.filter(([form]) => ofAnyText.test(form))),
    });
  });
});
