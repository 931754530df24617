import { UsageError } from '../errors.ts';

export const answersTo = (whole: string, name: string): boolean =>
  [whole, whole.replace(/^.*[./]/, '')].includes(name);

/** The one candidate that a person means by a name, given with or without its database or dataset. */
export function pickTable<T>(name: string, candidates: readonly T[], nameOf: (candidate: T) => string): T {
  const found = candidates.filter((each) => answersTo(nameOf(each), name));
  if (found.length === 1) return found[0] as T;
  throw new UsageError(
    found.length > 1
      ? `"${name}" could be ${found.map(nameOf).join(' or ')}. Give the whole name.`
      : `There is no table "${name}". \`pitwall tables --all\` lists them.`,
  );
}
