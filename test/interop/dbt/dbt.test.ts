import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { start } from '../../support/command.ts';
import { tool } from '../../support/interop.ts';
import { project } from '../../support/project.ts';

const DBT = {
  'dbt_project.yml':
    'name: cafe\nprofile: cafe\nflags: { send_anonymous_usage_stats: false }\nseeds: { cafe: { notes: { +delimiter: "|" } } }\non-run-end: ["select 1"]\n',
  'profiles.yml': 'cafe: { target: dev, outputs: { dev: { type: duckdb, path: cafe.duckdb } } }\n',
  'raw/payments.csv':
    'orderId,amount,_fivetran_synced\n1,250,2025-01-01\n1,100,2025-01-01\n3,75,2025-01-02\n',
  'seeds/raw_orders.csv':
    'id,Customer Id,status,placed\n1,7,paid,2025-01-01\n2,8,open,2025-01-02\n3,7,paid,2025-01-03\n',
  'seeds/notes.csv': 'id|note|n\n1| a, b |null\n2|NULL|5\n',
  'models/noted.sql':
    "select id, '<' || replace(note, ',', ';') || '>' as note, coalesce(n, -1) as n from {{ ref('notes') }} where note is not null",
  'macros/dollars.sql': '{% macro dollars(cents) %}round({{ cents }} / 100, 2){% endmacro %}',
  'models/staging/stg_shop__orders.sql':
    'select id, "Customer Id" as customer_id, status, placed from {{ ref(\'raw_orders\') }}',
  'models/staging/stg_shop__payments.sql':
    "select orderId as order_id, {{ dollars('amount') }} as amount, _fivetran_synced from {{ source('shop', 'payments') }}",
  'models/paid.sql':
    "{{ config(materialized='ephemeral') }} select order_id, sum(amount) as amount from {{ ref('stg_shop__payments') }} group by 1",
  'models/orders.sql': `{{ config(materialized='incremental', post_hook='select 1') }}
    select o.*, coalesce(amount, 0) as amount from {{ ref('stg_shop__orders') }} o left join {{ ref('paid') }} on order_id = id
    {% if is_incremental() %} where placed > (select max(placed) from {{ this }}) {% endif %}`,
  'models/customers.sql': `{{ config(materialized='table') }}
    with orders as (select * from {{ ref('orders') }} where status = 'paid')
    select customer_id, sum(amount) as spent, (select count(*) from {{ ref('orders') }}) as all_orders from orders group by 1`,
  'models/today.sql':
    "select count(*) as n, date '{{ run_started_at.strftime('%Y-%m-%d') }}' > max(placed) as is_past from {{ ref('orders') }}",
  'models/aged.sql': "select id, current_date - placed as days from {{ ref('orders') }}",
  'models/scored.py': "def model(dbt, session):\n    return dbt.ref('orders')\n",
  'models/best.sql': "select max(id) as id from {{ ref('scored') }}",
  'tests/positive.sql': "select * from {{ ref('customers') }} where spent < 0",
  'models/schema.yml': `
sources:
  - { name: shop, tables: [{ name: payments, meta: { external_location: "raw/payments.csv" } }] }
models:
  - name: stg_shop__orders
    columns:
      - { name: id, data_tests: [unique, not_null] }
      - { name: status, data_tests: [{ accepted_values: { arguments: { values: [paid] }, config: { severity: warn } } }] }
  - name: customers
    description: One row for a customer who has paid.
    columns:
      - { name: customer_id, description: The customer., data_tests: [{ relationships: { arguments: { to: "ref('orders')", field: customer_id } } }] }
`,
};

test("a converted dbt project gives dbt's rows, keeps its tests, and lists what it left", async () => {
  const { cwd, run, rows } = project(
    Object.fromEntries(Object.entries(DBT).map(([path, text]) => [`dbt/${path}`, text])),
  );
  async function inDbt(program: string, ...args: string[]) {
    const env = {
      DBT_SEND_ANONYMOUS_USAGE_STATS: 'false',
      DO_NOT_TRACK: '1',
      PYTHONPYCACHEPREFIX: tool('pycache'),
    };
    const { status, stdout, stderr } = await start(tool(`dbt/bin/${program}`), args, {
      cwd: join(cwd, 'dbt'),
      env,
    }).done;
    expect(status, stdout + stderr).toBe(0);
    return stdout;
  }
  await inDbt('dbt', 'build');
  await inDbt('dbt', 'docs', 'generate');

  const said = await run('init', 'cafe', '--from-dbt', 'dbt');
  for (const note of [
    /scored: Left out. It is a Python/,
    /best: Left out, since it reads scored/,
    /orders: It has no incremental filter/,
    /orders: Its hooks/,
    /today: Compiling froze/,
    /aged: It reads the clock/,
    /This hook is not run/,
  ])
    expect(said).toMatch(note);
  expect(await run('ingest', 'cafe', 'dbt/raw')).toContain('1 warning');

  for (const table of ['orders', 'customers', 'today', 'noted']) {
    const script = `import duckdb\nfor row in duckdb.connect('cafe.duckdb').sql("SELECT COLUMNS(*)::VARCHAR FROM ${table} ORDER BY ALL").fetchall(): print(*row, sep=',')`;
    const theirs = (await inDbt('python', '-c', script)).trim().split('\n');
    expect(await rows(`SELECT CAST(COLUMNS(*) AS VARCHAR) FROM cafe_gold.${table}`)).toEqual(theirs);
  }
  expect(
    await rows(
      "SELECT check_name, level, passed FROM pitwall_ops.quality_results WHERE table_name LIKE '%.%' AND check_name SIMILAR TO '.*(stg_|is in|positive).*'",
    ),
  ).toEqual([
    'customer_id is in orders.customer_id,critical,true',
    'positive,critical,true',
    'stg_shop__orders: id is not NULL,critical,true',
    'stg_shop__orders: id is unique,critical,true',
    'stg_shop__orders: status has an accepted value,warning,false',
  ]);
  expect(readFileSync(join(cwd, 'cafe/dataset.ts'), 'utf8')).toContain(
    'One row for a customer who has paid.',
  );
});
