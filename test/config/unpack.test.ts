import { expect, test } from 'vitest';
import { testLake } from '../support/lake.ts';
import { loadOwn } from '../support/own-dataset.ts';

const withLevels = (pattern: string) =>
  loadOwn(
    `import { defineDataset, long } from 'pitwall';
    import { PATTERN } from './pattern.ts';
    export default defineDataset({
      name: 'logs',
      unpack(text) {
        if (text.includes('garbage')) throw new Error('not a log');
        return { lines: (text.toString().match(PATTERN) ?? []).map((level) => ({ level })) };
      },
      sources: { lines: { columns: { level: 'string' } } },
      tables: { levels: { key: ['level'], columns: { n: long('Lines.') }, sql: 'SELECT level, count(*) AS n FROM staged_lines GROUP BY 1' } },
    });`,
    { 'pattern.ts': `export const PATTERN = /${pattern}/g` },
  );

test("a module's unpack travels with the config, and files are read again when its code changes", async () => {
  const lake = testLake(await withLevels('ERROR'));
  const summary = await lake.load({
    'a.log': '[ERROR] disk\n[WARN] slow\n[ERROR] net\n',
    'b.log': 'garbage',
  });
  expect(await lake.contents()).toEqual({ 'logs_gold.levels': [['ERROR', 2]] });
  expect(JSON.stringify(summary)).toContain('unpack failed on it (not a log)');

  const wider = testLake(await withLevels('ERROR|WARN'), lake.folder);
  await wider.run();
  expect(await wider.contents()).toEqual({
    'logs_gold.levels': [
      ['ERROR', 2],
      ['WARN', 1],
    ],
  });
});
