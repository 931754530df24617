import { expect, test } from 'vitest';
import { executionsFor } from '../../lib/aws/triggers.ts';
import { projectOf } from '../../lib/config/project.ts';

const project = projectOf({
  datasets: { pace: { every: '10m' }, text: { every: '1h' } },
  aws: {
    weeklyFetch: ['ergast'],
    existingBronze: {
      flights: { bucket: 'exports', prefix: 'daily' },
      pace: { bucket: 'exports', prefix: 'daily/laps/' },
      text: { bucket: 'radio' },
    },
  },
});
const inputsFor = (message) => executionsFor(project, message, 'id').map(({ input }) => input);

test.each([
  ['ours', 'bronze/openf1/2024/laps.json', ['openf1']],
  ['ours', 'bronze/openf1-old/laps.json', []],
  ['exports', 'daily/laps/1.csv', ['flights', 'pace']],
  ['exports', 'daily-payroll/1.csv', []],
  ['exports', 'bronze/openf1/laps.json', []],
  ['radio', 'box.txt', ['text']],
])('a change to %s/%s asks for a look at %j', (name, key, datasets) => {
  expect(inputsFor({ detail: { bucket: { name }, object: { key } } })).toMatchObject(
    datasets.map((dataset) => ({ dataset, onlyIfNews: true })),
  );
});

test('a schedule runs the datasets that ask for its interval, and each hour looks at those that ask for none', () => {
  expect(inputsFor({ job: 'Run', minutes: 10 })).toEqual([
    { dataset: 'pace', onlyIfNews: false, onlyIfFree: true },
  ]);
  expect(
    inputsFor({ job: 'Run', minutes: 60 }).map(({ dataset, onlyIfNews }) => [dataset, onlyIfNews]),
  ).toEqual([
    ['openf1', true],
    ['ergast', true],
    ['flights', true],
    ['text', false],
  ]);
});

test('weekly jobs start an hour apart', () => {
  expect(inputsFor({ job: 'Fetch' })).toEqual([{ dataset: 'ergast', delaySeconds: 0 }]);
  expect(inputsFor({ job: 'Maintenance' }).map(({ delaySeconds }) => delaySeconds / 3600)).toEqual([
    0, 1, 2, 3, 4,
  ]);
});

test('a message that comes twice names the same executions, within the 80 characters that a name may have', () => {
  const longest = { ...project, datasets: [{ ...project.datasets[0], name: 'a'.repeat(64) }] };
  const nameFor = (message, id) => executionsFor(longest, message, id)[0].name;
  const names = ['one', 'one', 'two'].map((id) => nameFor({ job: 'Maintenance' }, id));
  expect([names[0] === names[1], names[0] === names[2]]).toEqual([true, false]);
  for (const name of [...names, nameFor({ dataset: 'a'.repeat(64) }, 'one')])
    expect(name).toMatch(/^[\w-]{1,80}$/);
});
