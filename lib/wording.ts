/** `toLocaleString` would first load its locale, which takes 20 ms. */
export const grouped = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ',');

export const counted = (count: number, noun: string): string =>
  `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;

export const seconds = (millis: number): string => `${(millis / 1000).toFixed(1)} s`;

export const toTheSecond = (time: number): string => `${new Date(time).toISOString().slice(0, 19)}Z`;
