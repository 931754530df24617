import { EVERY_OPTION, modulesOf, synthesise, THEIR_KEY } from './synthesis.ts';

const names = Array.from({ length: 50 }, (_, index) => `regional_warehouse_stock_movements_${index}`);
const forEach = (valueAt: (index: number) => object) =>
  Object.fromEntries(names.map((name, index) => [name, valueAt(index)]));

/** Fifty own datasets with long names, each with eight analyses, a secret, and its bronze in one of two other buckets. */
export function synthesiseFifty() {
  const [sink] = EVERY_OPTION.datasets.text.sinks;
  const datasets = forEach((index) => ({
    every: `${1 + (index % 5)}h`,
    sinks: [
      { ...sink, table: 'latest', sasl: { ...sink.sasl, password: { secretsManager: `kafka-${index}` } } },
    ],
  }));
  const existingBronze = forEach((index) => ({
    bucket: index ? 'exports-of-the-regional-warehouses' : 'head-office',
    prefix: index ? `nightly/${names[index]}` : '',
    kmsKeyArn: THEIR_KEY,
  }));
  return synthesise(
    { datasets, aws: { ...EVERY_OPTION.aws, existingBronze } },
    modulesOf(forEach((index) => Array.from({ length: 8 }, (_, each) => `stock-${index}-${each}`))),
  );
}
