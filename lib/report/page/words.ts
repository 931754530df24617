export const UNKNOWN = '–';

export function figure(value: number | null, digits?: number): string {
  // A small number keeps three digits of its own, where decimals alone would show it as nothing.
  const own = value && Math.abs(value) < 0.01 ? Math.min(20, 2 - Math.floor(Math.log10(Math.abs(value)))) : 3;
  const options = { minimumFractionDigits: digits, maximumFractionDigits: digits ?? own };
  return value === null ? UNKNOWN : value.toLocaleString('en-US', options);
}

export const counted = (count: number, one: string, many = `${one}s`): string =>
  `${figure(count)} ${count === 1 ? one : many}`;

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

/** Only nothing is 0%, and only all is 100%. */
export function percent(part: number, whole: number): string {
  const rounded = Math.round((100 * part) / whole) || 0;
  if (part > 0 && rounded === 0) return '<1%';
  return `${Math.min(part < whole ? 99 : 100, rounded)}%`;
}

export const tick = (value: number): string =>
  value.toLocaleString('en-US', { notation: 'compact', maximumSignificantDigits: 3 });

export function bytes(count: number): string {
  const power = Math.min(4, Math.floor(Math.log10(count) / 3));
  return `${figure(count / 1000 ** power, power > 1 ? 1 : 0)} ${['B', 'kB', 'MB', 'GB', 'TB'][power]}`;
}

/** The time between two moments, in the largest unit that fits twice. */
export function elapsed(from: string, to: string): string {
  const minutes = (Date.parse(to) - Date.parse(from)) / 60_000;
  if (minutes >= 48 * 60) return counted(Math.round(minutes / 1440), 'day');
  if (minutes >= 120) return counted(Math.round(minutes / 60), 'hour');
  return minutes < 1 ? 'just' : counted(Math.round(minutes), 'minute');
}

/** A table's or a source's own name. */
export const withoutDatabase = (name: string): string => name.replace(/^.*?[./]/, '');
