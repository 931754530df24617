const MAX_REMEMBERED = 50_000;

/** Thousands of files share a few names, so each is worked out once. */
export function remembering<T>(compute: (name: string) => T): (name: string) => T {
  const results = new Map<string, T>();
  return (name) => {
    const known = results.get(name);
    if (known !== undefined) return known;
    if (results.size > MAX_REMEMBERED) results.clear();
    const result = compute(name);
    results.set(name, result);
    return result;
  };
}

/** Files of one kind are read in a row, so the last result is kept. Arrays are compared item by item, and must not be changed. */
export function rememberingLast<Given extends unknown[], Result>(
  compute: (...given: Given) => Result,
): (...given: Given) => Result {
  let last: { readonly given: Given; readonly result: Result } | undefined;
  return (...given) => {
    if (!last || !areSame(given, last.given)) last = { given, result: compute(...given) };
    return last.result;
  };
}

function areSame(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (!Array.isArray(a) || !Array.isArray(b) || a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (!areSame(a[at], b[at])) return false;
  return true;
}
