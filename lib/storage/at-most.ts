/** `isUrgent` work goes before all that waits and is not. */
export type Gate = <T>(work: () => Promise<T>, isUrgent?: boolean) => Promise<T>;

/** A gate through which at most `limit` pieces of work run at once. The others wait their turn. */
export function atMost(limit: number): Gate {
  const urgent: (() => void)[] = [];
  const others: (() => void)[] = [];
  let running = 0;
  return async (work, isUrgent) => {
    if (running < limit) running++;
    else await new Promise<void>((resolve) => (isUrgent ? urgent : others).push(resolve));
    try {
      return await work();
    } finally {
      const next = urgent.shift() ?? others.shift();
      if (next) next();
      else running--;
    }
  };
}
