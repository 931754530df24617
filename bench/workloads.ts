import { copy } from './contenders/copy.ts';
import { ducklake } from './contenders/ducklake.ts';
import { floor } from './contenders/floor.ts';
import { rival } from './contenders/rival.ts';
import { spark } from './contenders/spark.ts';
import { type DeliveryKind, writeDelivery } from './inputs/deliveries.ts';
import {
  deckOf,
  ergastHistory,
  type Input,
  millionsOfFlights,
  oneModel,
  seasons,
  shop,
  smallModels,
  tpch,
  trail,
} from './inputs/input.ts';
import { type Lineitem, writeExtraRows } from './inputs/lineitem.ts';
import { writeExtraRace } from './inputs/seasons.ts';
import { editRevenue } from './inputs/shop.ts';
import { writeChangedSale } from './inputs/small-models.ts';
import { age, type Change, command, init, load, rerun, type Workload } from './trials.ts';

const nothing: Change = () => {};

const loadBuiltIn = (title: string, input: Input): Workload => load(title, input, [spark, floor]);

const newRace = (title: string, count: number): Workload =>
  rerun(title, seasons(count), (folder, nth) => writeExtraRace(folder, count, nth), floor);

const LINEITEM: Lineitem = { scale: 1, format: 'csv', batched: true };

const loadLineitem = (title: string, variant: Partial<Lineitem> = {}): Workload =>
  load(title, tpch({ ...LINEITEM, ...variant }), [rival]);

function extraRows(title: string, kind: 'new' | 'changed', variant: Partial<Lineitem> = {}): Workload {
  const lineitem = { ...LINEITEM, ...variant };
  return rerun(title, tpch(lineitem), (folder, nth) => writeExtraRows(folder, lineitem, kind, nth), floor);
}

type DailyJob = Record<'load' | 'mixed' | 'append' | 'edit' | 'erase' | 'aged', Workload>;

export function dailyJob(scale: number, changes = 200): DailyJob {
  const input = shop(scale);
  const title = (part: string): string => `Daily job at scale ${scale}: ${part}`;
  const delivery =
    (kind: DeliveryKind): Change =>
    (folder, nth) =>
      writeDelivery(folder, deckOf(input.folder), kind, nth);
  return {
    load: load(title('first load'), input, [ducklake]),
    mixed: rerun(title('a mixed delivery'), input, delivery('mixed'), ducklake),
    append: rerun(title('new orders alone'), input, delivery('append'), ducklake),
    edit: rerun(title('one small model edited'), input, (_, nth) => editRevenue(input.folder, nth), ducklake),
    erase: command(title('one customer erased'), input, (nth) => [
      'erase',
      input.name,
      `c_custkey=${nth}`,
      `o_custkey=${nth}`,
      '--yes',
    ]),
    aged: age(title(`${changes} mixed deliveries`), input, {
      change: delivery('mixed'),
      changes,
      table: 'shop_gold.order_lines',
      referee: ducklake,
    }),
  };
}

const [daily, dailyTenth] = [dailyJob(1), dailyJob(0.1)];

export const WORKLOADS = {
  'seasons-1': loadBuiltIn('The 2024 season', seasons(1)),
  'seasons-10': loadBuiltIn('10 seasons', seasons(10)),
  'seasons-100': loadBuiltIn('100 seasons', seasons(100)),
  ergast: loadBuiltIn('The Ergast history', ergastHistory),
  'flights-1m': loadBuiltIn('1 million flights', millionsOfFlights(1)),
  'flights-10m': loadBuiltIn('10 million flights', millionsOfFlights(10)),
  'lineitem-csv': loadLineitem('Lineitem from CSV'),
  'lineitem-parquet': loadLineitem('Lineitem from Parquet', { format: 'parquet' }),
  'lineitem-csv-unbatched': loadLineitem('Lineitem from CSV, no batches', { batched: false }),
  'lineitem-parquet-unbatched': loadLineitem('Lineitem from Parquet, no batches', {
    format: 'parquet',
    batched: false,
  }),
  'lineitem-tenth': loadLineitem('A tenth of lineitem', { scale: 0.1 }),
  'lineitem-tenfold': loadLineitem('Ten times lineitem', { scale: 10 }),
  'lineitem-tenfold-unbatched': loadLineitem('Ten times lineitem, no batches', { scale: 10, batched: false }),
  'nothing-new': rerun('Nothing new, on 1 season', seasons(1), nothing, floor),
  'new-race-1': newRace('One new race, on 1 season', 1),
  'new-race-100': newRace('One new race, on 100 seasons', 100),
  'new-rows': extraRows('1,000 new rows, on lineitem', 'new'),
  'new-rows-tenth': extraRows('1,000 new rows, on a tenth', 'new', { scale: 0.1 }),
  'new-rows-unbatched': extraRows('1,000 new rows, on lineitem, no batches', 'new', { batched: false }),
  'new-rows-tenth-unbatched': extraRows('1,000 new rows, on a tenth, no batches', 'new', {
    scale: 0.1,
    batched: false,
  }),
  'changed-rows': extraRows('1,000 changed rows, on lineitem', 'changed'),
  'changed-rows-unbatched': extraRows('1,000 changed rows, on lineitem, no batches', 'changed', {
    batched: false,
  }),
  'daily-load': daily.load,
  'daily-mixed': daily.mixed,
  'daily-append': daily.append,
  'daily-edit': daily.edit,
  'daily-erase': daily.erase,
  'daily-load-tenth': dailyTenth.load,
  'daily-mixed-tenth': dailyTenth.mixed,
  'daily-append-tenth': dailyTenth.append,
  'daily-edit-tenth': dailyTenth.edit,
  'deliveries-200': daily.aged,
  'deliveries-200-tenth': dailyTenth.aged,
  'models-load': load('200 small models: first load', smallModels, [floor]),
  'models-nothing-new': rerun('200 small models: nothing new', smallModels, nothing, floor),
  'models-changed-row': rerun('200 small models: one changed row', smallModels, writeChangedSale, floor),
  'models-check': command('200 small models: check', smallModels, () => ['check']),
  'models-preview': command('200 small models: preview one', smallModels, () => ['preview', 'store_1_items']),
  'model-nothing-new': command('One model: nothing new', oneModel, () => ['run', oneModel.name]),
  'trail-init': init('2,000 CloudTrail files: init', trail(2000)),
  'trail-load': load('2,000 CloudTrail files: first load', trail(2000), [copy]),
  'trail-load-tenfold': load('20,000 CloudTrail files: first load', trail(20_000), []),
} satisfies Record<string, Workload>;

export type WorkloadName = keyof typeof WORKLOADS;

export const WORKLOAD_NAMES = Object.keys(WORKLOADS) as WorkloadName[];
