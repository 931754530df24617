export const UNKNOWN = '–';

export function figure(value: number | null, digits?: number): string {
  const options = { minimumFractionDigits: digits, maximumFractionDigits: digits ?? 3 };
  return value === null ? UNKNOWN : value.toLocaleString('en-US', options);
}

export const counted = (count: number, one: string, many = `${one}s`): string =>
  `${figure(count)} ${count === 1 ? one : many}`;

export const topTens = (count: number): string => counted(count, 'top-ten finish', 'top-ten finishes');

export const seconds = (millis: number, digits = 3): string => `${figure(millis / 1000, digits)} s`;

export function day(date: string | null): string {
  const time = Date.parse(date ?? '');
  if (Number.isNaN(time)) return UNKNOWN;
  return new Date(time).toLocaleDateString('en-GB', { dateStyle: 'medium', timeZone: 'UTC' });
}

export const moment = (time: string): string => `${day(time)}, ${time.slice(11, 16)} UTC`;

export function shortened(text: string, length: number): string {
  const letters = [...text];
  return letters.length > length ? `${letters.slice(0, length - 1).join('')}…` : text;
}

export const heading = (name: string): string =>
  name.replaceAll('_', ' ').replace(/^./, (letter) => letter.toUpperCase());
