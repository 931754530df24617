import { plain } from './notation.ts';

/** A sign such as `$`, `US$` or `€`, three capitals, or a word that stands for a sign. Cents would change the amount. */
const CURRENCY = String.raw`[A-Z]{0,3}(?!¢)\p{Sc}|[A-Z]{3}|kr\.?|zł|Kč|Rs\.?|円|元`;
const BEFORE = new RegExp(String.raw`^([-+(]? ?)(${CURRENCY}) ?(?=[-+(.,\d])(.*)$`, 'u');
const AFTER = new RegExp(String.raw`^(.*[\d)-]) ?(${CURRENCY})([)-]?)$`, 'u');

let codes: ReadonlySet<string> | undefined;

function isCurrency(name: string): boolean {
  if (!/^[A-Z]{3}$/.test(name)) return true;
  codes ??= new Set(Intl.supportedValuesOf('currency'));
  return codes.has(name);
}

/** `-$1,234.50` is `-1,234.50` of `$`. Other text is an amount of no currency. */
export function moneyOf(written: string): { readonly amount: string; readonly currency?: string } {
  const text = plain(written);
  const [, head = '', currency, tail = ''] = BEFORE.exec(text) ?? AFTER.exec(text) ?? [];
  return currency && isCurrency(currency) ? { amount: head.trim() + tail, currency } : { amount: text };
}
