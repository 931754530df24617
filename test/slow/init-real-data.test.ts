import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { pitwallHere } from '../cli/in-process.ts';
import { scratchFolder } from '../support/files.ts';
import { describeRealData, realData } from '../support/real-data.ts';

const FOLDERS = [
  'saved/bts-download',
  'saved/fastf1',
  'saved/kaggle-2015',
  'saved/nycflights-lists',
  'ergast/dump-2024',
];

describeRealData('init and then ingest, with no edit', () => {
  test.each(FOLDERS)(
    '%s gives a table for each file, with a row for each line and no warning',
    async (name) => {
      const [cwd, folder] = [scratchFolder(), realData(name)];
      expect(await pitwallHere(['init', 'mine', folder], { cwd })).toMatchObject({ status: 0, stderr: '' });
      const { status, stdout } = await pitwallHere(['ingest', 'mine', folder, '--json'], { cwd });
      const [{ tables, failedChecks }] = JSON.parse(stdout);

      const lines = (file: string) =>
        readFileSync(`${folder}/${file}`, 'utf8')
          .trim()
          .split(/\r*\n|\r/).length - 1;
      const expected = readdirSync(folder).map((file) => [
        `mine_silver.${file.replace('.csv', '')}`,
        lines(file),
      ]);
      expect([status, failedChecks]).toEqual([0, []]);
      expect(Object.fromEntries(tables.map(({ name, rows }) => [name, rows]))).toEqual(
        Object.fromEntries(expected),
      );
    },
  );
});
