import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { parquet } from '../bronze/parquet.ts';
import { project } from '../support/project.ts';

const gz = (...lines: string[]) => gzipSync(`${lines.join('\n')}\n`);
const json = (...values: unknown[]) => values.map((value) => JSON.stringify(value));

const trail = (day: string, tail: string) =>
  `in/AWSLogs/000000000000/CloudTrail/eu-west-1/2025/01/${day}/000000000000_CloudTrail_eu-west-1_202501${day}T1005Z_${tail}.json.gz`;
const event = (eventID: string, eventName: string, more = {}) => ({
  eventID,
  eventName,
  eventTime: '2025-01-02T10:00:00Z',
  userIdentity: { type: 'Root' },
  ...more,
});
const alb = (status: number, more = '') =>
  `https 2025-01-02T10:00:01.000000Z app/demo/01 192.0.2.1:4000 - -1 -1 -1 ${status} - 10 20 "GET https://a.invalid:443/ HTTP/1.1" "Agent/1.0 (a; b)" - - arn "Root=1" "-" "-" 0 2025-01-02T10:00:00.000000Z "forward" "-" "-" "-" "-" "-" "-" TID_1${more}`;
const access = (key: string, more = '') =>
  `0a1b shop [06/Feb/2025:00:00:38 +0000] 192.0.2.3 - 3E57 REST.GET.OBJECT ${key} "GET /${key} HTTP/1.1" 200 - 113 - 7 - "-" "Agent/0.4" - s9l= SigV4 CIPHER AuthHeader shop.invalid TLSv1.2 - -${more}`;
const change = (op: string, lsn: number, after: object | null, before: object | null = null) => ({
  before,
  after,
  source: { lsn, ts_ms: 1 },
  op,
  ts_ms: 2,
});
const item = (id: string, qty: string, more = {}) => ({ Item: { id: { S: id }, qty: { N: qty }, ...more } });
const written = (micros: number, id: string, qty?: string) => ({
  Metadata: { WriteTimestampMicros: { N: String(1_700_000_000_000_000 + micros) } },
  Keys: { id: { S: id } },
  ...(qty && { NewImage: item(id, qty).Item }),
});
const priced = (id: number, price: string) => ({
  schema: {
    type: 'struct',
    fields: [
      { field: 'id', type: 'int32' },
      {
        field: 'price',
        type: 'bytes',
        name: 'org.apache.kafka.connect.data.Decimal',
        parameters: { scale: '2' },
      },
    ],
  },
  payload: { id, price },
});
const wide = (value: unknown) => Object.fromEntries(Array.from({ length: 80 }, (_, at) => [`c${at}`, value]));
const BILL = 'identity/LineItemId,bill/BillingPeriodStartDate,lineItem/UnblendedCost';
const BILL_2 = 'bill_billing_period_start_date,line_item_unblended_cost';
const UUIDS = ['0a1b2c3d-1111-2222-3333-444455556666', 'ffeeddcc-aaaa-4bbb-8ccc-0123456789ab'];

/** A first delivery, a second with new names, a new column and any correction that the producer can make, a query and its rows. */
const FEEDS = {
  CloudTrail: [
    { [trail('02', 'aKwPzRtYbNmQxLcV')]: gz(...json({ Records: [event('a', 'Get'), event('b', 'Put')] })) },
    {
      [trail('03', 'Zh7gBnYjUkMi1oPq')]: gz(
        ...json({ Records: [event('b', 'Post'), event('c', 'List', { fresh: 1 })] }),
      ),
      'in/AWSLogs/000000000000/CloudTrail-Digest/x.json.gz': gz('{}'),
    },
    'SELECT event_id, event_name, user_identity_type FROM d_silver.cloudtrail',
    ['a,Get,Root', 'b,Post,Root', 'c,List,Root'],
  ],
  'CloudTrail with Insights': [
    {
      [trail('02', 'aKwPzRtYbNmQxLcV')]: gz(...json({ Records: [event('a', 'Get')] })),
      [trail('02', 'bKwPzRtYbNmQxLcV').replaceAll('CloudTrail', '$&-Insight')]: gz(
        ...json({
          Records: [
            { eventID: 'i', eventTime: '2025-01-02T10:00:00Z', insightDetails: { eventName: 'Get' } },
          ],
        }),
      ),
    },
    {
      [trail('03', 'Zh7gBnYjUkMi1oPq').replaceAll('eu-west-1', 'us-east-2')]: gz(
        ...json({ Records: [event('b', 'Put')] }),
      ),
    },
    "SELECT event_id, event_name FROM d_silver.cloudtrail UNION SELECT event_id, insight_details ->> 'eventName' FROM d_silver.cloudtrail_insights",
    ['a,Get', 'b,Put', 'i,Get'],
  ],
  'a legacy cost report': [
    { 'in/bill/20250101-20250201/20250120T050000Z/bill-00001.csv.gz': gz(BILL, 'a,2025-01-01T00:00:00Z,10') },
    {
      'in/bill/20250101-20250201/20250203T050000Z/bill-00001.csv.gz': gz(
        `${BILL},product/sku`,
        'x,2025-01-01T00:00:00Z,1.2E-7,s',
      ),
      'in/bill/20250101-20250201/20250203T050000Z/bill-00002.csv.gz': gz(BILL, 'y,2025-01-01T00:00:00Z,20'),
      'in/bill/20250201-20250301/20250204T050000Z/bill-00001.csv.gz': gz(BILL, 'a,2025-02-01T00:00:00Z,3'),
      'in/bill/20250201-20250301/bill-Manifest.json':
        '{"reportKeys": ["bill/20250201-20250301/20250204T050000Z/bill-00001.csv.gz"]}',
    },
    'SELECT month(bill_billing_period_start_date), sum(line_item_unblended_cost) FROM d_silver.bill GROUP BY 1',
    ['1,20.0000001200', '2,3.0000000000'],
  ],
  'a cost report with a new manifest, and scripts for Athena and Redshift': [
    {
      [`in/bill/20250101-20250201/${UUIDS[1]}/bill-1.csv.gz`]: gz(BILL, 'a,2025-01-01T00:00:00Z,10'),
      'in/bill/20250101-20250201/bill-Manifest.json': `{"reportKeys": ["bill/20250101-20250201/${UUIDS[1]}/bill-1.csv.gz"]}`,
      'in/bill/20250101-20250201/bill-RedshiftCommands.sql': 'create table b (\na INT,\nb INT);\n',
      'in/bill/crawler-cfn.yml': 'Resources:\n',
    },
    {
      [`in/bill/20250101-20250201/${UUIDS[0]}/bill-1.csv.gz`]: gz(BILL, 'b,2025-01-01T00:00:00Z,12'),
      'in/bill/20250101-20250201/bill-Manifest.json': `{"reportKeys": ["bill/20250101-20250201/${UUIDS[0]}/bill-1.csv.gz"]}`,
    },
    'SELECT identity_line_item_id FROM d_silver.bill',
    ['b'],
  ],
  'a cost report 2.0': [
    {
      [`in/data/BILLING_PERIOD=2025-01/2025-01-20T05:00:00.000Z-${UUIDS[0]}/bill-00001.csv.gz`]: gz(
        BILL_2,
        '2025-01-01T00:00:00.000Z,1.5',
      ),
    },
    {
      [`in/data/BILLING_PERIOD=2025-01/2025-01-21T05:00:00.000Z-${UUIDS[1]}/bill-00001.csv.gz`]: gz(
        `${BILL_2},fresh`,
        '2025-01-01T00:00:00.000Z,2.5,x',
      ),
    },
    'SELECT CAST(line_item_unblended_cost AS DOUBLE) FROM d_silver.bill',
    ['2.5'],
  ],
  'a load balancer': [
    {
      'in/0_elasticloadbalancing_eu-west-1_app.demo.01_20250102T1000Z_192.0.2.7_3kq9zx1w.log.gz': gz(
        alb(503),
      ),
    },
    {
      'in/0_elasticloadbalancing_eu-west-1_app.demo.01_20250103T1000Z_192.0.2.9_qwertyui.log.gz': gz(
        alb(200, ' "fresh"'),
      ),
    },
    'SELECT elb_status_code, target_status_code, user_agent, conn_trace_id FROM d_silver.alb_logs',
    ['200,,Agent/1.0 (a; b),TID_1', '503,,Agent/1.0 (a; b),TID_1'],
  ],
  'S3 access logs': [
    { 'in/2025-02-06-00-10-00-0A1B2C3D4E5F6071': `${access('a')}\n` },
    { 'in/2025-02-07-00-10-00-FFEEDDCCBBAA9988': `${access('b', ' fresh')}\n` },
    'SELECT "key", "time", bytes_sent, tls_version FROM d_silver.s3_access_logs',
    ['a,2025-02-06T00:00:38.000Z,113,TLSv1.2', 'b,2025-02-06T00:00:38.000Z,113,TLSv1.2'],
  ],
  CloudFront: [
    {
      'in/E1ABC.2025-01-02-10.ab12cd34.gz': gz(
        '#Version: 1.0',
        '#Fields: date sc-bytes sc-status',
        '2025-01-02\t1\t200',
      ),
    },
    {
      'in/E1ABC.2025-01-03-10.deadbeef.gz': gz(
        '#Version: 1.0',
        '#Fields: date fresh sc-bytes sc-status',
        '2025-01-03\ta b\t5000000000\t000',
      ),
    },
    'FROM d_silver.cloudfront_logs',
    ['2025-01-02,1,200', '2025-01-03,5000000000,0'],
  ],
  'VPC flow logs': [
    {
      'in/0_vpcflowlogs_eu-west-1_fl-0a_20250102T1000Z_9f8e7d6c.log.gz': gz(
        'account-id srcaddr dstaddr bytes start',
        '000000000001 - - - 1735812000',
      ),
    },
    {
      'in/0_vpcflowlogs_eu-west-1_fl-0b_20250103T1000Z_abcdefab.log.gz': gz(
        'account-id srcaddr dstaddr fresh bytes start',
        '100000000001 192.0.2.1 192.0.2.2 x 9 1735812060',
      ),
    },
    'SELECT account_id, bytes, "start" FROM d_silver.flow_logs',
    ['000000000001,,2025-01-02T10:00:00.000Z', '100000000001,9,2025-01-02T10:01:00.000Z'],
  ],
  'a full export of DynamoDB': [
    {
      [`in/AWSDynamoDB/01735700000000-aaaa1111/data/${'k'.repeat(26)}.json.gz`]: gz(
        ...json(item('a', '1'), item('b', '2')),
      ),
    },
    {
      [`in/AWSDynamoDB/01735786400000-bbbb2222/data/${'p'.repeat(26)}.json.gz`]: gz(
        ...json(item('a', '5000000000', { fresh: { S: 'x' } })),
      ),
      [`in/AWSDynamoDB/01735786400000-bbbb2222/data/${'q'.repeat(26)}.json.gz`]: gz(...json(item('c', '3'))),
      [`in/AWSDynamoDB/01735786400000-bbbb2222/data/${'r'.repeat(26)}.json.gz`]: gzipSync(''),
      'in/AWSDynamoDB/01735786400000-bbbb2222/manifest-summary.md5': 'AAAA',
    },
    'FROM d_silver.items',
    ['a,5000000000', 'c,3'],
  ],
  "DynamoDB's wide items, with lists, dots and types that change": [
    {
      [`in/AWSDynamoDB/01735700000000-aaaa1111/data/${'k'.repeat(26)}.json.gz`]: gz(
        ...json(
          item('a', '1', {
            'x.y': { S: 'p' },
            price: { N: '10' },
            log: { L: [{ S: 'q' }] },
            ...wide({ N: '1' }),
          }),
        ),
      ),
    },
    {
      [`in/AWSDynamoDB/01735786400000-bbbb2222/data/${'p'.repeat(26)}.json.gz`]: gz(
        ...json(item('None', '1', { 'x.y': { N: '5' }, price: { N: '10.75' }, ...wide({ N: '2' }) })),
      ),
    },
    'SELECT id, x_y, price, c79 FROM d_silver.items',
    ['None,5,10.75,2'],
  ],
  'an incremental export of DynamoDB': [
    {
      [`in/AWSDynamoDB/data/${'k'.repeat(26)}.json.gz`]: gz(
        ...json(written(1, 'a', '1'), written(2, 'b', '2')),
      ),
    },
    { [`in/AWSDynamoDB/data/${'b'.repeat(26)}.json.gz`]: gz(...json(written(3, 'a', '7'), written(4, 'b'))) },
    'SELECT id, qty FROM d_silver.items_changes',
    ['a,7'],
  ],
  'DMS without a header': [
    { 'in/shop/widgets/LOAD00000001.csv': '1,bolt\n2,nut\n' },
    { 'in/shop/widgets/20250102-101500123.csv': 'U,1,screw,fresh\nD,2,nut,fresh\nI,3,pin,fresh\n' },
    'SELECT column_1, column_2 FROM d_silver.widgets',
    ['1,screw', '3,pin'],
  ],
  'DMS with neither a header nor a number': [
    { 'in/geo/cities/LOAD00000001.csv': 'AMS,Amsterdam\nBER,Berlin\n' },
    { 'in/geo/cities/20250102-101500123.csv': 'U,BER,Berlino\n' },
    'SELECT column_1, column_2 FROM d_silver.cities',
    ['AMS,Amsterdam', 'BER,Berlino'],
  ],
  'DMS in Parquet, with the time of each change': [
    {
      'in/shop/order_items/LOAD00000001.parquet': await parquet(
        "FROM (VALUES ('2025-01-01 00:00:00.000000', 1, 1, 5), ('2025-01-01 00:00:00.000000', 1, 2, 6)) AS t(ts, order_id, line_no, qty)",
      ),
    },
    {
      'in/shop/order_items/20250102-101500123.parquet': await parquet(
        "FROM (VALUES ('U', '2025-01-02 00:00:00.000000', 1, 1, 9, 'x'), ('D', '2025-01-02 00:00:00.000000', 1, 2, 6, 'x')) AS t(Op, ts, order_id, line_no, qty, fresh)",
      ),
    },
    'SELECT order_id, line_no, qty FROM d_silver.order_items',
    ['1,1,9'],
  ],
  'DMS with a header': [
    { 'in/shop/widgets/LOAD00000001.csv': 'id,name\n1,bolt\n2,nut\n' },
    { 'in/shop/widgets/2025/01/02/20250102-101500123.csv': 'Op,id,name,fresh\nU,1,screw,x\nD,2,nut,x\n' },
    'SELECT id, name FROM d_silver.widgets',
    ['1,screw'],
  ],
  "Debezium's envelopes": [
    {
      'in/notes/notes+0+0000000000.json': json(
        change('r', 1, { id: 1, body: 'long', tag: 'a' }),
        change('c', 2, { id: 2, body: 'x', tag: 'b' }),
      ).join('\n'),
    },
    {
      'in/notes/notes+0+0000000002.json': json(
        change(
          'u',
          3,
          { id: 1, body: '__debezium_unavailable_value', tag: null, fresh: 1 },
          { id: 1, tag: 'a' },
        ),
        change('d', 4, null, { id: 2 }),
        null,
      ).join('\n'),
    },
    'SELECT id, body, tag FROM d_silver.notes',
    ['1,long,'],
  ],
  "Debezium's envelopes of a wide table": [
    { 'in/notes/notes+0+0000000000.json': json(change('c', 1, { id: 1, ...wide(1) })).join() },
    { 'in/notes/notes+0+0000000001.json': json(change('u', 2, { id: 1, ...wide(2) })).join() },
    'SELECT id, c79 FROM d_silver.notes',
    ['1,2'],
  ],
  "an API's pages of wide rows": [
    { 'in/things-1.json': json({ data: [{ id: 1, ...wide(1) }] }).join() },
    { 'in/things-2.json': json({ data: [{ id: 2, ...wide(2) }] }).join() },
    'SELECT id, c79 FROM d_silver.things',
    ['1,1', '2,2'],
  ],
  'a log with a comma in each line': [
    { 'in/access-1.log': '192.0.2.1 - - x "GET / HTTP/1.1" 200 5 "-" "Agent/5 (a, b)"\n' },
    { 'in/access-2.log': '192.0.2.2 - - x "GET /a HTTP/1.1" 404 6 "-" "Agent"\n' },
    'SELECT column_5, column_6 FROM d_silver.access',
    ['GET / HTTP/1.1,200', 'GET /a HTTP/1.1,404'],
  ],
  "Debezium's flattened events": [
    {
      'in/notes/notes+0+0000000000.json': json(
        { id: 1, n: 1, __deleted: 'false' },
        { id: 2, n: 2, __deleted: 'false' },
      ).join('\n'),
    },
    {
      'in/notes/notes+0+0000000002.json': json(
        { id: 1, n: 9, fresh: 1, __deleted: 'false' },
        { id: 2, n: null, __deleted: 'true' },
      ).join('\n'),
    },
    'SELECT id, n FROM d_silver.notes',
    ['1,9'],
  ],
  "Kafka Connect's schemas": [
    { 'in/items/items+0+0000000000.json': json(priced(1, 'BOI=')).join('\n') },
    {
      'in/items/items+1+0000000007.json': json(priced(2, '/nE='), { schema: null, payload: null }).join('\n'),
    },
    'FROM d_silver.items',
    ['1,12.50', '2,-3.99'],
  ],
  Firehose: [
    { [`in/2025/01/02/10/clicks-1-2025-01-02-10-00-00-${UUIDS[0]}`]: '{"page":"a"}{"page":"b"}' },
    { [`in/2025/01/03/11/clicks-2-2025-01-03-11-00-00-${UUIDS[1]}`]: '{"page":"c","fresh":1}' },
    'FROM d_silver.clicks',
    ['a', 'b', 'c'],
  ],
  "Athena's UNLOAD": [
    { [`in/20250102_100000_00001_abcde_${UUIDS[0]}.gz`]: gz('{"page":"a"}') },
    {
      [`in/20250103_100000_00007_x9zzq_${UUIDS[1]}.gz`]: gz('{"page":"b","fresh":1}'),
      [`in/${UUIDS[1]}-manifest.csv`]: 's3://b/k\n',
    },
    'FROM d_silver.d',
    ['a', 'b'],
  ],
  "Redshift's UNLOAD": [
    { 'in/venues_0000_part_00': 'name|seats\nA|1\n' },
    {
      'in/venues_0003_part_01': 'name|seats|fresh\nB|2|x\n',
      'in/venues_0004_part_00': '',
      'in/venues_manifest': '{"entries": [{"url": "s3://b/venues_0000_part_00"}]}',
    },
    'FROM d_silver.venues',
    ['A,1', 'B,2'],
  ],
  Spark: [
    { [`in/sales/region=north/part-00000-${UUIDS[0]}-c000.csv`]: 'item,n\na,1\n', 'in/sales/_SUCCESS': '' },
    {
      [`in/sales/region=__HIVE_DEFAULT_PARTITION__/part-00001-${UUIDS[1]}-c000.csv`]: 'item,n,fresh\nb,2,x\n',
    },
    'FROM d_silver.sales',
    ['a,1,north', 'b,2,'],
  ],
};

test.each(Object.entries(FEEDS))(
  'what init writes for %s reads the next delivery unedited',
  async (_, [first, second, sql, expected]) => {
    const { run, write, rows } = project(first);
    await run('init', 'd', 'in');
    await run('ingest', 'd', 'in');
    write(second);
    expect(await run('ingest', 'd', 'in')).not.toMatch(/Warning for|quarantine:/);
    expect(await rows(sql)).toEqual(expected);
  },
);

test('an order with lines gives both tables', async () => {
  const order = (id: number, lines: object[]) => JSON.stringify({ order: { id, lines } });
  const { run, rows } = project({
    'in/orders-1.json': order(1, [
      { sku: 'a', n: 1 },
      { sku: 'b', n: 2 },
    ]),
    'in/orders-2.json': order(2, []),
  });
  await run('init', 'd', 'in');
  await run('ingest', 'd', 'in');
  expect(await rows('SELECT id, len(lines) FROM d_silver.orders')).toEqual(['1,2', '2,0']);
  expect(await rows('SELECT order_id, sku FROM d_silver.lines')).toEqual(['1,a', '1,b']);
});

test.each([
  ['unnamed and repeated headings', ',wins,wins\nReds,3,2\n', 'column_1, wins, wins_2', ['Reds,3,2']],
  ['headings in another script', 'город,население\nОмск,1100\n', 'column_1, column_2', ['Омск,1100']],
  ['thousands', 'a,b\n"2,639,808","15,224"\n"1,383,701",328\n', 'a, b', ['1383701,328', '2639808,15224']],
  [
    'a header of two lines',
    'who,Rate,,\n,Tea,Buns,Soup\n1,a,b,c\n2,d,e,f\n',
    'who, tea, soup',
    ['1,a,c', '2,d,f'],
  ],
])('every column of a file with %s is read', async (_, csv, columns, expected) => {
  const { run, rows } = project({ 'in/t.csv': csv });
  await run('init', 'd', 'in');
  await run('ingest', 'd', 'in');
  expect(await rows(`SELECT ${columns} FROM d_silver.t`)).toEqual(expected);
});

test('fixed width and ORC are refused by name, beside a file that is read', async () => {
  const { run } = project({
    'in/a.txt': '01Bolt, hex  120\n02Washer     045\n03Nut        300\n',
    'in/b.orc': 'ORC\0\0ORC\x17',
    'in/c.csv': 'x,y\n1,2\n',
  });
  expect(await run('init', 'd', 'in')).toMatch(
    /Wrote d.*a.txt: It looks like fixed width.*b.orc: It is ORC/s,
  );
});

test('init --update proposes a rename, a wider type, a new field and a new column, and then nothing', async () => {
  const columns = { id: 'int', total: 'decimal(9,2)', place: 'struct<city: string>' };
  const { run, write } = project(
    {
      'in/orders-1.jsonl': '{"id":1,"total":5,"place":{"city":"a"}}\n',
      'in/orders-2.jsonl': '{"id":5000000000,"total_amount":7,"place":{"city":"b","floor":2},"coupon":"X"}\n',
    },
    { sources: { orders: { files: '**/orders*', columns } }, tables: { t: { sql: 'FROM staged_orders' } } },
  );
  await run('ingest', 'd', 'in');
  const lines = (await run('init', 'd', '--update')).split('\n').filter((line) => line.startsWith('  '));
  expect(lines.map((line) => line.replace(/ \/\/.*/, '').trim())).toEqual([
    "id: 'long',",
    "total: { type: 'decimal(9,2)', from: ['total', 'total_amount'] },",
    "place: 'struct<city: string, floor: int>',",
    "coupon: { type: 'string', optional: true },",
  ]);
  write({
    'd.ts': `export default { name: 'd', sources: { orders: { files: '**/orders*', columns: {\n${lines.join('\n')}\n} } }, tables: { t: { sql: 'FROM staged_orders' } } }`,
  });
  expect(await run('init', 'd', '--update')).toContain('nothing to change');
});
