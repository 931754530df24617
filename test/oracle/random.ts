/** Draws that follow from the seed alone. */
export function seeded(seed: number) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  // A counter through MurmurHash3's finaliser.
  function fraction() {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
  }
  const int = (min: number, max: number) => min + Math.floor(fraction() * (max - min + 1));
  const pick = <T>(items: readonly T[]): T => items[int(0, items.length - 1)];
  const shuffled = <T>(items: readonly T[]): T[] =>
    items
      .map((item) => ({ item, place: fraction() }))
      .sort((a, b) => a.place - b.place)
      .map(({ item }) => item);

  return {
    int,
    pick,
    shuffled,
    chance: (probability: number) => fraction() < probability,
    some: <T>(items: readonly T[], min: number, max: number) => shuffled(items).slice(0, int(min, max)),
    /** One of the keys, each as often as its whole weight says. */
    weighted: (weights: Record<string, number>) =>
      pick(Object.entries(weights).flatMap(([key, weight]) => Array<string>(weight).fill(key))),
  };
}

export type Random = ReturnType<typeof seeded>;
