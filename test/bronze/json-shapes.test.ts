import { beforeAll, describe, expect, test } from 'vitest';
import { own, type Staged, staged, stagedByName } from './staging.ts';

const columns = { id: 'string', amount: 'long' } as const;
const lines = (...values: unknown[]) =>
  values.map((value) => (typeof value === 'string' ? value : JSON.stringify(value))).join('\n');
const [A, B] = [
  { id: 'a', amount: 1 },
  { id: 'b', amount: 2 },
];
const REFUND = { id: 'r', amount: 5 };
const ARRAY = JSON.stringify([A, B], null, 2);
const BAD = 'line is not a JSON object';

/** A file, the id or the fault of each row or else the refusal, and the warning if there is one. */
const CASES: Record<string, [content: string, outcome: string[] | RegExp, warning?: RegExp]> = {
  'lines with a child array': [lines({ ...A, refunds: [REFUND] }, { ...B, refunds: [] }), ['a', 'b']],
  'lines of which one has little but its child': [lines({ id: 'a', refunds: [REFUND] }, B), ['a', 'b']],
  'lines with two child arrays': [lines({ ...A, x: [REFUND], y: [REFUND] }, B), ['a', 'b']],
  'one row with an empty array': [lines({ ...A, tags: [] }), ['a']],
  'one object that is as much a row as its children': [
    lines({ ...A, refunds: [REFUND] }),
    ['a'],
    /read as one row/,
  ],
  'a page on each line': [
    lines({ id: 'p1', data: [A] }, { id: 'p2', data: [] }, { id: 'p3', data: [B] }),
    ['a', 'b'],
  ],
  'a line that is cut': [lines(A, '{"id":"x","am', B), ['a', BAD, 'b']],
  'a first line that is cut': [lines('nt": 3}', A, B), [BAD, 'a', 'b']],
  'a last line that is cut': [lines(A, B, '{"id":'), ['a', 'b', BAD]],
  'lines of other things': [lines(A, 'Timeout', 'null', '[42]', '', B), ['a', BAD, BAD, 'b']],
  'two objects on a line': [lines(A, `${lines(B)}${lines(REFUND)}`), ['a', 'b', 'r']],
  'a wrapper with a row on each line': [`{"data": [\n${lines(A)},\n${lines(B)}\n]}`, ['a', 'b']],
  'a // line above': [`// Exported on Monday\n${ARRAY}`, ['a', 'b']],
  'comments above lines': [`# one\r\n/* two\n*/\n${lines(A, B)}`, ['a', 'b']],
  'a Markdown fence': [`\`\`\`json\n${ARRAY}\n\`\`\`\n`, ['a', 'b']],
  'a fence within prose': [`Here it is:\n\n\`\`\`\n${lines(A, B)}\n\`\`\`\nAnything else?`, ['a', 'b']],
  'two fences': [
    `\`\`\`json\n${ARRAY}\n\`\`\`\n\`\`\`json\n${ARRAY}\n\`\`\`\n`,
    /^Line 12 has a Markdown fence/,
  ],
  'a comment within': [`[\n  // first\n  ${lines(A)}\n]`, /not valid JSON .* \(it holds a comment\)/],
};

describe('JSON', () => {
  let outcomes: Record<string, Staged>;
  beforeAll(async () => {
    const files = Object.entries(CASES).map(([name, [content]]) => [name, content]);
    outcomes = await stagedByName(Object.fromEntries(files), own({ t: { columns, key: ['id'] } }), 't');
  });

  test.each(Object.keys(CASES))('of %s', (name) => {
    const [, outcome, warning] = CASES[name];
    const { rows, rejected, warnings } = outcomes[name];
    expect(rejected ?? rows.map((row) => row._invalid ?? row.id)).toEqual(
      outcome instanceof RegExp ? expect.stringMatching(outcome) : outcome,
    );
    expect(warnings).toEqual(warning && [expect.stringMatching(warning)]);
  });
});

test('`records` names the rows, and a parent and its children may come from one file', async () => {
  const dataset = own({
    charges: { files: '*.json', records: 'data.items', columns },
    refunds: {
      files: '*.json',
      records: 'data.items.refunds',
      columns: { ...columns, charge: { type: 'string', from: '_parent.id' } },
    },
  });
  const page = (...items: object[]) => ({ data: { items, others: [{ id: 'x', amount: 0 }] } });
  const files = await staged(
    {
      'pages.json': lines(page({ ...A, refunds: [REFUND, REFUND] }), page(), page(B)),
      'partly.json': lines(page({ ...A, refunds: [] }), { error: 'Too many requests' }),
      'childless.json': lines(page(B)),
      'error.json': lines({ data: null, errors: ['Too many requests'] }),
    },
    dataset,
  );
  expect(files['pages.json'].rows.map(({ id, charge = '' }) => id + charge)).toEqual(['a', 'b', 'ra', 'ra']);
  expect(files['partly.json'].warnings).toContainEqual(
    expect.stringMatching(/^In place of data.items it has the error "Too many/),
  );
  expect(files['childless.json']).toMatchObject({
    rows: [{ id: 'b' }],
    warnings: [expect.stringMatching(/^It has no data\.items\.refunds/)],
  });
  expect(files['error.json'].rejected).toMatch(/^It has no data\.items.* The keys there are: data, errors/);
});
