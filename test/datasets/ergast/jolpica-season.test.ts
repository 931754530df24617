import { beforeAll, expect, test } from 'vitest';
import { ergast, openf1 } from '../../../lib/datasets/index.ts';
import { bindParameters } from '../../../lib/define/analysis.ts';
import { queryLocally } from '../../../lib/operations/query.ts';
import { visibleTables } from '../../../lib/state/published.ts';
import { testLake } from '../../support/lake.ts';
import { describeRealData, realData } from '../../support/real-data.ts';
import { f1dbAnswers } from './answers.ts';

describeRealData("Jolpica's replies for 2024, alone", () => {
  const lake = testLake(ergast);

  beforeAll(async () => {
    const { failedChecks } = await lake.ingest(realData('jolpica/2024'));
    // A car that was excluded from qualifying keeps its position there, beside the one that moved up.
    expect(failedChecks).toMatchObject([
      { table: 'f1_processed.qualifying', name: 'a position is given to one car' },
    ]);
  });

  test.each(['driver', 'constructor'] as const)('give the official %ss table', async (kind) => {
    const table = await lake.query(
      `SELECT total_points AS points, rank FROM f1_presentation.${kind}_standings WHERE total_points > 0 ORDER BY rank`,
    );
    expect(table).toEqual(f1dbAnswers(kind, 2024).map(({ points, rank }) => ({ points, rank })));
  });

  test('leave Russell unclassified in Belgium, though the reply has him disqualified and 20th', async () => {
    expect(
      await lake.query(
        'SELECT position, position_text FROM f1_processed.results WHERE race_id = 202414 AND number = 63',
      ),
    ).toEqual([{ position: null, position_text: 'D' }]);
  });

  test('source-agreement lists the cars on which openf1 differs, and no others', async () => {
    const other = testLake(openf1, lake.folder);
    // In Australia Sainz won from Leclerc and Norris, and Verstappen retired. In China's sprint Verstappen won.
    const agreed = await lake.query(`
      SELECT 1 AS session_key, number AS driver_number, position, points FROM f1_processed.results WHERE race_id = 202403
      UNION ALL SELECT 2, number, position, points FROM f1_processed.sprint_results WHERE race_id = 202405`);
    const mistakes = { '1 16': { position: 3 }, '1 4': { position: 2 }, '2 1': { points: 0 } };
    await other.load({
      'sessions.csv': `session_key,meeting_key,session_name,date_start,location
        1,1,Race,2024-03-24T04:00:00Z,Melbourne
        2,2,Sprint,2024-04-20T03:00:00Z,Shanghai
        3,2,Race,2024-04-21T07:00:00Z,Shanghai\n`,
      'session_result.json': JSON.stringify(
        agreed.map((row) => ({ ...row, ...mistakes[`${row.session_key} ${row.driver_number}`] })),
      ),
    });
    const tables = await visibleTables(lake.lake, [lake.dataset, other.dataset]);
    const agreement = ergast.analyses.find(({ name }) => name === 'source-agreement');
    const { rows } = await queryLocally(lake.lake, tables, bindParameters(agreement, new Map()));
    expect(rows.map((row) => row.slice(1, 10))).toEqual([
      [3, 'Australian Grand Prix', 'Race', 4, 'Lando Norris', 2, 3, 15, 15],
      [3, 'Australian Grand Prix', 'Race', 16, 'Charles Leclerc', 3, 2, 19, 19],
      [5, 'Chinese Grand Prix', 'Sprint', 1, 'Max Verstappen', 1, 1, 0, 8],
    ]);
  });
});
