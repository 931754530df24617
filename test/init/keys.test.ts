import { describe, expect, test } from 'vitest';
import { pitwallHere } from '../cli/in-process.ts';
import { type Files, scratchFolder } from '../support/files.ts';
import { lines, only } from './inferred.ts';

async function keysOf(files: Files) {
  const { definition, tableKey } = await only(files);
  return { source: definition.key?.join(), table: tableKey?.join() };
}

/** Each change is its operation, its minute and its cells. */
const feed = (columns: string, changes: string) =>
  `op,changed_at,${columns}\n${changes.replace(/(\w*),(\d),(\S+) ?/g, '$1,2024-05-01 09:0$2:00,$3\n')}`;

describe('a key that is only unique so far', () => {
  test.each([
    ['its own id', 'categories.csv', 'parent_id,category_id\n1,2\n2,3\n', 'category_id'],
    [
      'an id and a line',
      'items.csv',
      `order_id,part,line_number\n${lines(12, (at) => `${at >> 1},${at},${at % 2}`)}`,
      'order_id,line_number',
    ],
    ["a few of another thing's ids", 'visits.csv', 'shop_id,n\n1,2\n2,3\n', undefined],
    ['ids that differ only in spelling', 'visits.csv', 'id,n\n1,2\n1.0,3\n', undefined],
  ])("is at most the table's: %s", async (_, path, text, table) => {
    expect(await keysOf({ [path]: text })).toEqual({ table });
  });

  test('is not guessed from an id that repeats across files', async () => {
    expect(
      await keysOf({ 'shops/north.csv': 'id,name\n1,a\n', 'shops/south.csv': 'id,name\n1,b\n' }),
    ).toEqual({});
  });

  test('stops the run in which it starts again, and no row is replaced', async () => {
    const cwd = scratchFolder({
      'in/tickets_2023-06.csv': 'id,seat\n1,A\n2,B\n',
      'later/tickets_2023-07.csv': 'id,seat\n1,C\n',
    });
    const pitwall = (...words: string[]) => pitwallHere(words, { cwd });
    expect((await pitwall('init', 'hall', 'in')).stdout).toContain("tables: a table's key is a guess");
    await pitwall('ingest', 'hall', 'in');
    const { status, stdout, stderr } = await pitwall('ingest', 'hall', 'later');
    expect([status, stdout + stderr]).toEqual([1, expect.stringContaining('key is unique')]);
    const seats = await pitwall(
      'query',
      'SELECT seat FROM hall_silver.tickets ORDER BY 1',
      '--format',
      'json',
    );
    expect(JSON.parse(seats.stdout)).toEqual([{ seat: 'A' }, { seat: 'B' }]);
  });
});

describe('a change feed', () => {
  test.each([
    ['an id', 'users', 'id,name', 'I,1,7,a U,2,7,b D,3,7,b I,4,7,c', 'id'],
    ['changes delivered twice', 'users', 'id,name', 'I,1,7,a I,1,7,a D,2,7,a D,2,7,a', 'id'],
    ['changes out of order', 'users', 'id,name', 'D,3,7,b I,1,7,a U,2,7,b', 'id'],
    ['changes at one moment', 'users', 'id,name', 'I,1,7,a U,1,7,b U,1,7,c', 'id'],
    ['changes to rows that came earlier', 'users', 'id,name', 'I,1,9,a U,2,3,b D,3,4,c', 'id'],
    ['its own id beside another', 'orders_cdc', 'order_id,shop_id', 'I,1,7,1 I,2,8,1', 'order_id'],
    [
      'lines',
      'lineitem',
      'l_orderkey,l_partkey,l_linenumber',
      'I,1,7,50,1 I,1,7,60,2 U,2,7,60,2',
      'l_orderkey,l_linenumber',
    ],
    [
      'one line to each order so far',
      'order_lines',
      'order_id,line_no,n',
      'I,1,7,1,5 I,2,8,1,5',
      'order_id,line_no',
    ],
    ['only updates of lines', 'order_lines', 'order_id,line_no,n', 'U,1,7,1,5 U,1,7,2,5', 'order_id,line_no'],
    [
      'two ids',
      'partsupp',
      'ps_partkey,ps_suppkey,n',
      'I,1,7,1,5 I,2,7,2,5 U,3,7,1,6',
      'ps_partkey,ps_suppkey',
    ],
    ['an id within each tenant', 'users', 'tenant_id,id,name', 'I,1,1,7,a I,2,2,7,b', 'id,tenant_id'],
    ['an id and a word', 'stock', 'shop_id,fruit,n', 'I,1,7,fig,5 I,1,7,pear,6 U,2,7,fig,4', 'shop_id,fruit'],
    [
      'three parts',
      'stock',
      'shop_id,fruit,size,n',
      'I,1,7,fig,S,5 I,1,7,fig,L,6 D,2,7,fig,S,5',
      'shop_id,fruit,size',
    ],
    ['a line of an address', 'shops', 'shop_id,address_line', 'I,1,7,a I,2,8,b', 'shop_id'],
    ['an id inserted twice', 'users', 'id,name', 'I,1,7,a I,2,7,b', undefined],
    ['an id updated after its delete', 'users', 'id,name', 'D,1,7,a U,2,7,b', undefined],
    ['rows told apart by a value that changes', 'stock', 'shop_id,n', 'I,1,7,5 I,1,7,6 U,2,7,4', undefined],
    ['a change without its id', 'users', 'id,name', 'I,1,7,a U,2,,b', undefined],
    ['an id that numbers the changes', 'edits', 'id,user_id', 'I,1,1,7 U,2,2,7 D,3,3,7', undefined],
    ['an id for each event', 'edits', 'event_id,user_id', 'I,1,x,7 U,2,b,7 D,3,k,7', undefined],
    ['credits and debits', 'ledger', 'account_id,n', 'C,1,7,5 D,2,7,5', undefined],
  ])('with %s has the key that its changes bear out', async (_, name, columns, changes, key) => {
    expect(await keysOf({ [`${name}.csv`]: feed(columns, changes) })).toEqual({ source: key, table: key });
  });

  test("with another thing's id takes the next id too, and its table checks whether that was needed", async () => {
    expect(await keysOf({ 'enrolments.csv': feed('pupil_id,course_id', 'I,1,7,1 I,2,8,1') })).toEqual({
      source: 'pupil_id,course_id',
      table: 'pupil_id',
    });
  });

  test.each([
    ['I U', "op = 'D'"],
    ['Insert Update', "op = 'Delete'"],
    ['c d', "op = 'd'"],
  ])('of %s comes with its order and its deletes', async (words, deleteWhen) => {
    const [first, second] = words.split(' ');
    const { definition } = await only({ 't.csv': feed('id,lsn', `${first},1,7,1 ${second},1,7,2`) });
    expect(definition).toMatchObject({ key: ['id'], orderBy: ['changed_at', 'lsn'], deleteWhen });
  });

  test("keeps each of an order's lines", async () => {
    const changes = 'I,1,7,1,10 I,1,7,2,20 I,2,8,1,30 I,2,8,2,40 U,3,7,2,25 D,4,8,1,30';
    const cwd = scratchFolder({ 'in/basket_lines.csv': feed('basket_id,line_number,grams', changes) });
    await pitwallHere(['init', 'shop', 'in'], { cwd });
    await pitwallHere(['ingest', 'shop', 'in'], { cwd });
    const sql = 'SELECT grams FROM shop_silver.basket_lines ORDER BY 1';
    const { stdout } = await pitwallHere(['query', sql, '--format', 'json'], { cwd });
    expect(JSON.parse(stdout).map(({ grams }) => grams)).toEqual([10, 25, 40]);
  });
});
