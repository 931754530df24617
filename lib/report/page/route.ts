// What is shown lives in the address, after the #, so that Back works and a view can be linked to.

type Choices = Readonly<Record<string, string | number>>;

const current = (): URLSearchParams => new URLSearchParams(location.hash.slice(1));

/** The address of the page with these choices changed. */
export function linkTo(choices: Choices): string {
  const all = current();
  for (const [name, value] of Object.entries(choices)) all.set(name, String(value));
  return `#${all}`;
}

export const chosen = (name: string): string | null => current().get(name);

/** The item that the address names, if it is among them. */
export function pick<T>(
  name: string,
  items: readonly T[],
  keyOf: (item: T) => string | number,
): T | undefined {
  return items.find((item) => String(keyOf(item)) === chosen(name));
}
