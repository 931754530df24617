import { mkdirSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, test } from 'vitest';
import { scratchFolder } from '../support/files.ts';
import { parquet } from './parquet.ts';
import { type Staged, staged, stagedByName } from './staging.ts';
import { workbook, zipped } from './workbook.ts';

const MIB = 2 ** 20;
const HEAD = 'lap_id,driver_name,speed\n1,Max,2\n';
const PARQUET = await parquet("SELECT range AS lap_id, 'driver ' || range AS driver_name FROM range(500)");

/** A zip whose directory says something else of its one file. */
function misdescribed(offset: number, value: number) {
  const zip = zipped({ 'a.csv': HEAD });
  zip.writeUInt32LE(value, zip.indexOf('PK\x01\x02') + offset);
  return zip;
}

const CASES: Record<string, [content: string | Uint8Array, message: RegExp]> = {
  'an empty file': [' \n', /^It is empty/],
  'binary data': [Buffer.from('\x89PNG\r\n\x1a\n\0\0\0', 'latin1'), /^It is binary/],
  'a tail of zeros': [`${HEAD}\0\0\0`, /line 3 holds a zero byte/],
  'an old workbook': [Buffer.from('d0cf11e0a1b11ae1', 'hex'), /old or password-locked Excel/],
  'an OpenDocument sheet': [zipped({ 'content.xml': '<a/>' }), /office document other than xlsx/],
  'a Git LFS pointer': ['version https://git-lfs.github.com/spec/v1\n', /Git LFS/],
  'a web page': ['<!DOCTYPE html><title>502</title>', /web page/],
  "an API's error": ['{"detail": "Too many requests"}', /error reply \("Too many requests"\)/],
  "another dataset's file": [
    'iata,city\nLHR,London\n',
    /named as laps but lacks lap_id. Its columns are: iata, city/,
  ],
  'a column twice': ['lap_id,speed,Speed\n1,2,3\n', /columns 2 and 3 are both speed/],
  'half a UTF-16 character': [Buffer.from(HEAD, 'utf16le').subarray(0, -1), /UTF-16 but is cut short/],
  'CSV cut short': [`${HEAD}2,Le`, /stops on line 3, after 2 of 3 cells/],
  'a quote never closed': [`${HEAD}2,"Lewis,3\n3,Lando,4\n`, /quote is left open on line 3/],
  'a quote closed by a later row': [`${HEAD}2,"Lewis,3\n3,"Lando",4\n`, /quote is left open on line 3/],
  'a surplus cell': [`${HEAD}2,"two\nlines",3\n3,Sainz, Jr,4\n`, /^Line 5 has 4 cells for 3 columns/],
  'text that slipped into an empty last cell': [`${HEAD}2,Sainz, Jr,\n`, /^Line 3 has 4 cells/],
  'the same in the first row': ['lap_id,driver_name,speed\n1,Sainz, Jr,\n2,Max,3\n', /^Line 2 has 4 cells/],
  'JSON cut short': ['\n[{"lap_id": 1},\n{"lap_id": 2', /cut short: the JSON on line 2/],
  'a bad item in a JSON array': ['[{"lap_id": 1},\n\n{"lap_id" 2}]\n', /not valid JSON (on|from) line 3/],
  'text after JSON': ['[{"lap_id": 1}]\nTimeout', /^Line 2 has text outside/],
  'JSON rows that are not objects': ['[{"lap_id": 1}, 2]', /^Row 2 is not a JSON object/],
  'several tables in JSON': ['{"a": [{"lap_id": 1}], "b": [{"lap_id": 2}]}', /several tables \("a", "b"\)/],
  'gzip cut short': [gzipSync(HEAD).subarray(0, -6), /cannot be unpacked/],
  'a zip cut short': [zipped({ 'a.csv': HEAD }).subarray(0, -30), /list of files is cut off/],
  'a wrong checksum': [misdescribed(16, 1), /^a\.csv: It cannot be unpacked \(wrong checksum\)/],
  'a password': [misdescribed(8, 0x80001), /^a\.csv: It is locked with a password/],
  'a workbook of notes': [workbook({ One: [['notes']], Two: [] }), /None of its sheets/],
  'Parquet cut short': [PARQUET.subarray(0, -20), /without its footer/],
  'Parquet damaged within': [Buffer.from(PARQUET).fill(0xff, 8, 200), /^It is damaged/],
  'binary data in a string column': [
    await parquet("SELECT 1 AS lap_id, '\\xFF'::BLOB AS remark"),
    /binary data that is not UTF-8/,
  ],
  'a row past the limit': [`${HEAD}2,${'x'.repeat(5 * MIB)},3\n`, /row on line 3 is longer than 4 MiB/],
  'a workbook cell past the limit in bytes, but not in letters': [
    workbook({
      One: [
        ['lap_id', 'remark'],
        [1, 'é'.repeat(2.5 * MIB)],
      ],
    }),
    /cell longer than 4 MiB/,
  ],
  'cells past the limit': [`${HEAD}${','.repeat(20_000)}\n`, /^Line 3 has more than 16,384 cells/],
  'a JSON cell past the limit': [
    JSON.stringify({ lap_id: 1, remark: 'x'.repeat(9 * MIB) }),
    /^Row 1 is longer than 4 MiB/,
  ],
  'JSON nested past the limit': [
    `{"lap_id": ${'['.repeat(50_000)}${']'.repeat(50_000)}}`,
    /nested more than 64 deep/,
  ],
  'a JSON object of too many values': [`{"data": [${'{},'.repeat(4_000_000)}{}]}`, /5 million values/],
  'endless opening brackets': ['['.repeat(3 * MIB), /nested more than 64 deep/],
  'archives nested past the limit': [
    gzipSync(gzipSync(gzipSync(gzipSync(HEAD)))),
    /more than 3 archives deep/,
  ],
  'gzip that unpacks past the limit': [
    Buffer.concat(Array(300).fill(gzipSync(Buffer.alloc(MIB, 'a')))),
    /unpacks to more than 256 MiB/,
  ],
  'a zip that would': [misdescribed(24, 3000 * MIB), /unpacks to more than 256 MiB/],
};

describe('a file is refused, with the place and the cause', () => {
  let outcomes: Record<string, Staged>;
  beforeAll(async () => {
    const contents = Object.fromEntries(Object.entries(CASES).map(([name, [content]]) => [name, content]));
    outcomes = await stagedByName({ ...contents, csv: HEAD, parquet: PARQUET });
  });

  test.each(Object.keys(CASES))('for %s', (name) => {
    expect(outcomes[name]).toEqual({ rows: [], rejected: expect.stringMatching(CASES[name][1]) });
  });

  test('and the files beside it are read', () => {
    expect(outcomes.csv).toEqual({ rows: [{ _row: '1', lap_id: '1', driver_name: 'Max', speed: '2.0' }] });
    expect(outcomes.parquet.rows).toHaveLength(500);
  });
});

test('a file past the size limit is refused', async () => {
  const folder = scratchFolder();
  const path = join(folder, 'bronze/timing/laps.csv');
  mkdirSync(join(path, '..'), { recursive: true });
  writeFileSync(path, HEAD);
  truncateSync(path, 4097 * MIB);
  expect((await staged({}, undefined, folder))['laps.csv'].rejected).toMatch(/larger than 4,096 MiB/);
});
