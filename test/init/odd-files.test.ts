import { expect, test } from 'vitest';
import { parquet } from '../bronze/parquet.ts';
import { workbook } from '../bronze/workbook.ts';
import type { Files } from '../support/files.ts';
import { project } from '../support/project.ts';

async function loaded(files: Files, ...flags: string[]) {
  const { run, rows } = project(files);
  const said = (await run('init', 'd', 'in', ...flags)) + (await run('ingest', 'd', 'in'));
  return { said, rows };
}

test('a note above the header of a sheet is named, and is no header', async () => {
  const sheet = [
    ['Staff'],
    ['Made by', 'Ann'],
    [],
    ['Name', 'Role', 'Age', 'Floor', 'Active'],
    ['Bo', 'cook', 41, 1, true],
    ['Cy', 'porter', 29, 2, false],
  ];
  const { said, rows } = await loaded({ 'in/staff.xlsx': workbook({ Sheet1: sheet }) });
  expect(await rows('SELECT name, age, active FROM d_silver.staff')).toEqual(['Bo,41,true', 'Cy,29,false']);
  expect(said).toContain('such as the one with "Made by", are not read');
});

test('every sheet with a table is read: of one column, or with a heading missing at either end', async () => {
  const { rows } = await loaded({
    'in/book.xlsx': workbook({
      blocked: [['customer_id'], [7], [9]],
      totals: [
        [null, 'sold'],
        ['north', 4],
      ],
      towns: [
        ['town', 'people'],
        ['Bath', 5, 'estimate'],
        ['Ely', 6],
      ],
    }),
  });
  expect(await rows('FROM d_silver.blocked')).toEqual(['7', '9']);
  expect(await rows('FROM d_silver.totals')).toEqual(['north,4']);
  expect(await rows('FROM d_silver.towns')).toEqual(['Bath,5,estimate', 'Ely,6,']);
});

test('merged cells and formulas without a value are named', async () => {
  const sheet = [
    ['region', 'total'],
    ['North', { type: 'n', xml: '<f>1+1</f>' }],
    [null, 3],
  ];
  const { said } = await loaded({ 'in/t.xlsx': workbook({ Sheet1: sheet }, false, 'A2:A3') });
  expect(said).toContain('In the merged cells A2:A3');
  expect(said).toContain('B2, below "total", is a formula without a saved value');
});

test('text in another code page is read with --encoding', async () => {
  const towns = Buffer.from('id,town\n1,\xce\xec\xf1\xea\n', 'latin1');
  const { rows } = await loaded({ 'in/towns.csv': towns }, '--encoding', 'windows-1251');
  expect(await rows('FROM d_silver.towns')).toEqual(['1,Омск']);
});

test("Parquet's bytes, and an index of pandas that has no name, are columns", async () => {
  const file = await parquet("SELECT '\\x00\\xFF'::BLOB AS digest, 'Bern' AS __index_level_0__");
  const { rows } = await loaded({ 'in/t.parquet': file });
  expect(await rows('SELECT hex(digest), index_level_0 FROM d_silver.t')).toEqual(['00FF,Bern']);
});

test('Parquet in an encoding that is not read is not called damaged', async () => {
  // Two ints that pyarrow wrote with BYTE_STREAM_SPLIT.
  const split =
    'UEFSMRUGFRQVFFwVBBUAFQQVEhUEFQASHAAAAAQBAQIAAAAAAAAVBBksNQAYBnNjaGVtYRUCABUCJQIYAW4AFgQZHBkcJgAcFQIZJQYSGRgBbhUAFgQWRBZEJghJHBUAFRIVAgA8KQYZJgAEAAAAFkQWBCYIFkQAKCBwYXJxdWV0LWNwcC1hcnJvdyB2ZXJzaW9uIDI3LjAuMBkcHAAAAHoAAABQQVIx';
  const { attempt } = project({ 'in/t.parquet': Buffer.from(split, 'base64') });
  expect((await attempt('init', 'd', 'in')).stderr).toContain('It uses a part of Parquet that is not read');
});

test('a TODO asks for names that are not Latin, and quotes the number that is in doubt', async () => {
  const { said } = await loaded({ 'in/t.csv': 'город,seats\nОмск,472\nТверь,"6,718"\nУфа,435\n' });
  expect(said).toMatch(/column_1.*город/);
  expect(said).toContain('numbers such as "6,718"');
});
