const UUID = /[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/gi;

const count = (word: string, pattern: RegExp): number => word.match(pattern)?.length ?? 0;

/** Whether a word of a file's name was drawn by chance: hex, letters and digits mixed, or letters that no one could say. */
function isRandom(word: string): boolean {
  if (word.length < 6 || /^\d+(T\d+Z?)?$/.test(word)) return false;
  if (/^[\da-f]+$/i.test(word)) return /\d/.test(word) || word.length >= 8;
  if (
    count(word, /\d[a-z]/gi) >= 2 ||
    (word.length >= 12 && count(word, /\d[a-z]/gi) > 0 && /[a-z]/.test(word) && /[A-Z]/.test(word))
  )
    return true;
  if (word.length >= 12 && count(word, /[a-z][A-Z]|[A-Z]{2}[a-z]/g) > word.length / 4) return true;
  return word.length >= 20 && count(word, /[aeiou]/gi) < word.length / 4;
}

/** The name with a mark in the place of each random part. */
export const withoutRandom = (name: string, mark: string): string =>
  name.replace(UUID, mark).replace(/[a-z\d]+/gi, (word) => (isRandom(word) ? mark : word));
