import { readProject } from '../../lib/config/project.ts';
import { runLocally } from '../../lib/pipeline/local-runner.ts';
import { scratchFolder } from './files.ts';
import { testLake } from './lake.ts';

export const FORGET = 'zz-forgetme@example.com';

const crm = {
  name: 'crm',
  sources: {
    people: {
      files: '**/people*',
      key: ['id'],
      whenFileIsRemoved: 'keep',
      columns: { id: 'int', email: 'string', age: 'int' },
      invalid: { 'age is negative': 'age < 0' },
    },
  },
  tables: {
    people: {
      key: ['id'],
      sql: 'FROM staged_people',
      checks: [
        { name: 'is adult', failsWhen: "age < 18 AND email <> ''" },
        { name: 'is alive', level: 'critical', failsWhen: "age > 200 AND email <> ''" },
      ],
    },
    by_email: { partitionBy: ['email'], sql: 'SELECT email, count(*) AS n FROM people GROUP BY 1' },
  },
  sinks: [{ type: 'file', table: 'people', name: 'people.csv' }],
};
const mail = { name: 'mail', tables: { list: { sql: 'SELECT id, email FROM crm_gold.people' } } };

const KEEPING_FILES = { thresholds: { tinyFileBytes: 0, rowsPerDelete: 1 } };

/** The person is in a kept file, a replaced one, a deleted row, the quarantine, samples, a failed run, a sink and a second dataset. */
export async function peopleLake() {
  const cwd = scratchFolder({
    'pitwall.config.json': '{"modules": ["crm.ts", "mail.ts"]}',
    'crm.ts': `export default ${JSON.stringify(crm)}`,
    'mail.ts': `export default ${JSON.stringify(mail)}`,
  });
  const datasets = (await readProject(cwd)).datasets.slice(-2);
  const [first, reader] = datasets.map((dataset) => testLake(dataset, `${cwd}/lake`));
  const others = Array.from({ length: 9 }, (_, at) => `${10 + at},p${at}@example.com,30\n`).join('');
  await first.load({
    '2025-01-01/people.csv': `id,email,age\n1,old@example.com,40\n1,${FORGET},17\n2,${FORGET},-1\n3,${FORGET},007\n${others}`,
    '2025-01-01/people.jsonl': `{"id": 4, "email": "ann@example.com", "age": 5}\n{"id": 5, "email": "${FORGET}", \n`,
    '2025-01-02/people.csv': `id,email,age\n6,${FORGET},1\n`,
  });
  await reader.run();
  await first.lake.store.write('bronze/crm/2025-01-02/people.csv', `id,email,age\n6,${FORGET},999\n`);
  await first.attempt();
  await first.lake.store.remove('bronze/crm/2025-01-01/people.csv');
  await first.load({ '2025-01-02/people.csv': 'id,email,age\n3,bo@example.com,50\n' }, KEEPING_FILES);
  await reader.run(KEEPING_FILES);
  const eraserOn = (lake = first.lake) => ({
    lake,
    datasets,
    run: (dataset, options) => runLocally(lake, dataset, { ...options, ...KEEPING_FILES }),
  });
  return { ...first, cwd, reader, eraserOn };
}

/** The ids and addresses that are left once the person is erased. */
export const REMAINING = [
  [1, 'old@example.com'],
  [3, 'bo@example.com'],
  [4, 'ann@example.com'],
  ...Array.from({ length: 9 }, (_, at) => [10 + at, `p${at}@example.com`]),
];
