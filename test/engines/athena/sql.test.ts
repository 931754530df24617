import { describe, expect, test } from 'vitest';
import { forAthena, onlyQuery } from '../../../lib/engines/athena/sql.ts';

describe('a query is read-only', () => {
  test.each([
    ['select 1;', 'select 1'],
    [
      "-- it's one; really\n/* ; */ WITH a AS (SELECT ';') SELECT * FROM a;; -- done",
      "-- it's one; really\n/* ; */ WITH a AS (SELECT ';') SELECT * FROM a",
    ],
    ['(SELECT 1 AS "a;""b")', '(SELECT 1 AS "a;""b")'],
    ['SELECT .5', 'SELECT .5'],
  ])('%j is taken', (sql, query) => expect(onlyQuery(sql)).toBe(query));

  test.each([
    '',
    ';',
    'DROP TABLE gold.laps',
    '/* SELECT */ DELETE FROM gold.laps',
    'SELECT 1; DROP TABLE gold.laps',
    'EXPLAIN ANALYZE INSERT INTO gold.laps SELECT 1',
    "UNLOAD (SELECT 1) TO 's3://elsewhere/'",
    'CREATE TABLE gold.copy AS SELECT 1',
  ])('%j is refused', (sql) => expect(() => onlyQuery(sql)).toThrow('read-only'));
});

describe("a table is read in its stage's database, at its snapshot", () => {
  const databases = new Map([['gold', 'gold_dev']]);
  const snapshots = new Map([['gold.laps', 9007199254740993n]]);
  const pinned = 'FOR VERSION AS OF 9007199254740993';

  test.each([
    ['FROM gold.laps AS l', `FROM "gold_dev".laps ${pinned}  AS l`],
    ['FROM "GOLD" . "Laps"l', `FROM "gold_dev"."Laps" ${pinned} l`],
    ['FROM AwsDataCatalog.gold.laps', `FROM "gold_dev".laps ${pinned} `],
    ['SELECT gold.laps.lap', 'SELECT "gold_dev".laps.lap'],
    ['SELECT gold.laps.*', 'SELECT "gold_dev".laps.*'],
    ['FROM gold.laps for version as of 7', 'FROM "gold_dev".laps FOR VERSION AS OF 7'],
    ["FROM gold.laps /* then */ VERSION AS OF '7'l", 'FROM "gold_dev".laps FOR VERSION AS OF 7 l'],
    ['FROM gold.laps FOR SYSTEM_TIME AS OF now() l', 'FROM "gold_dev".laps FOR TIMESTAMP AS OF now() l'],
    ['FROM gold.laps version', `FROM "gold_dev".laps ${pinned}  version`],
  ])('%s', (sql, expected) => expect(forAthena(sql, databases, snapshots)).toBe(expected));

  test('texts, comments and other names stay as they are', () => {
    const sql = `SELECT 'it''s gold.laps', "gold.laps", gold, old_gold.laps, t.gold.laps /* gold.laps */ -- gold.laps`;
    expect(forAthena(sql, databases, snapshots)).toBe(sql);
  });

  test('a table that is not published is not there, though Glue may have it', () => {
    expect(() => forAthena('FROM gold.stints', databases, snapshots)).toThrow(
      'There is no table gold.stints',
    );
  });

  test('a saved query follows the current snapshot', () => {
    expect(forAthena('FROM gold.stints', databases)).toBe('FROM "gold_dev".stints');
  });
});
