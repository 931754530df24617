import { PassThrough } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { sampleCsv } from '../../../index.ts';
import { inventSeason } from './season.ts';
import type { Row, Weekend } from './session.ts';

const SEED = 1950;

const README = `This season is invented. No driver, circuit, time or result in it is real.
corrections/laps.csv is bad on purpose, and one result reports no points for second place.
`;

const BAD_LAPS = `session_key,driver_number,lap_number,lap_time
90012,777,1,1:31.000
90012,7,first,1:31.000
90012,8,25,-88.4
99999,7,1,1:29.123
`;

/** The sample season as it would land in bronze, in a mix of formats: the content for each path. */
export async function sampleFiles(): Promise<Map<string, Buffer | string>> {
  const weekends = inventSeason(SEED);
  const all = (source: keyof Weekend): Row[] => weekends.flatMap((weekend) => weekend[source]);
  const runnerUp = all('session_result').find((row) => row.points === 18);
  if (runnerUp) runnerUp.points = 0;

  const files = new Map<string, Buffer | string>([
    ['README.txt', README],
    ['corrections/laps.csv', BAD_LAPS],
    ['meetings.csv', csv(all('meetings'))],
    ['sessions.csv', csv(all('sessions'))],
    ['drivers.csv', csv(all('drivers'))],
  ]);
  for (const [index, weekend] of weekends.entries()) {
    const folder = `round-${index + 1}`;
    files.set(`${folder}/laps.parquet`, await lapsParquet(weekend.laps));
    files.set(
      `${folder}/race_control.jsonl`,
      weekend.race_control.map((row) => `${JSON.stringify(row)}\n`).join(''),
    );
    for (const source of ['session_result', 'starting_grid', 'pit', 'stints'] as const) {
      files.set(`${folder}/${source}.json`, JSON.stringify(weekend[source]));
    }
  }
  return files;
}

const csv = (rows: readonly Row[]): string =>
  sampleCsv(Object.keys(rows[0] ?? {}).join(), rows.map(Object.values));

async function lapsParquet(laps: readonly Row[]): Promise<Buffer> {
  const { ParquetSchema, ParquetWriter } = (await import('parquetjs-lite')).default;
  const schema = new ParquetSchema({
    session_key: { type: 'INT32' },
    driver_number: { type: 'INT32' },
    lap_number: { type: 'INT32' },
    date_start: { type: 'UTF8' },
    lap_duration: { type: 'DOUBLE', optional: true },
  });
  const stream = new PassThrough();
  const bytes = buffer(stream);
  const writer = await ParquetWriter.openStream(schema, stream, { useDataPageV2: false });
  for (const lap of laps) await writer.appendRow(lap);
  await writer.close();
  return bytes;
}
