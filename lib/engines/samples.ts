export const MAX_SAMPLES = 3;

/** ASCII's record separator. Samples come as one text, because Athena's arrays cannot be parsed back. */
const SEPARATOR = 30;

/** An aggregate of the first few values of a text, in its order. */
export const fewOf = (text: string): string => `array_join(min(${text}, ${MAX_SAMPLES}), chr(${SEPARATOR}))`;

export const samplesIn = (joined: unknown): string[] =>
  joined ? String(joined).split(String.fromCharCode(SEPARATOR)) : [];
