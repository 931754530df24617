/** `Map.groupBy`, which Node 20 lacks. */
export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

export function sum<T>(items: readonly T[], amountOf: (item: T) => number): number {
  return items.reduce((total, item) => total + amountOf(item), 0);
}

/** Splits items, in order, into runs that weigh at most `limit`. A heavier item stands alone. */
export function pack<T>(items: readonly T[], limit: number, weightOf: (item: T) => number): T[][] {
  const packs: T[][] = [];
  let weight = 0;
  for (const item of items) {
    const open = packs.at(-1);
    weight += weightOf(item);
    if (open && weight <= limit) {
      open.push(item);
    } else {
      packs.push([item]);
      weight = weightOf(item);
    }
  }
  return packs;
}

/** Orders text the same way in every locale. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}

/** `Promise.all`, but after a failure it lets the others end before it throws, so that none outlives its caller. */
export async function allOf<const T extends readonly unknown[]>(
  promises: T,
): Promise<{ -readonly [At in keyof T]: Awaited<T[At]> }> {
  await Promise.allSettled(promises);
  return Promise.all(promises);
}

/** A function that does the work when it is first called, and gives the same result ever after. */
export function lazily<T>(work: () => Promise<T>): () => Promise<T> {
  let result: Promise<T> | undefined;
  return () => {
    result ??= work();
    return result;
  };
}

interface Cache<K, T> {
  has(key: K): boolean;
  get(key: K): T | undefined;
  set(key: K, result: T): unknown;
}

/** The same for each argument. */
export function memoised<K, T>(work: (key: K) => T, results: Cache<K, T> = new Map()): (key: K) => T {
  return (key) => {
    if (!results.has(key)) results.set(key, work(key));
    return results.get(key) as T;
  };
}

/** For a function that outlives its arguments. */
export const weaklyMemoised = <K extends object, T>(work: (key: K) => T): ((key: K) => T) =>
  memoised(work, new WeakMap());
