import { allOf } from '../../collections.ts';

/**
 * Makes each item as soon as those that it needs are made, then follows it up while others go on.
 * An item must be listed after all that it needs; one that is not listed counts as made.
 */
export function inDependencyOrder<T, Made, Result>(
  items: readonly T[],
  needs: (item: T) => readonly T[],
  make: (item: T) => Promise<Made>,
  followUp?: (item: T, result: Made, made: (others: readonly T[]) => Promise<unknown>) => Promise<Result>,
): Promise<(Result | undefined)[]> {
  const made = new Map<T, Promise<Made>>();
  for (const item of items)
    made.set(
      item,
      Promise.all(needs(item).map((need) => made.get(need))).then(() => make(item)),
    );
  return allOf(
    [...made].map(async ([item, making]) => {
      const result = await making;
      return followUp?.(item, result, (others) => Promise.all(others.map((other) => made.get(other))));
    }),
  );
}
