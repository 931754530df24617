import { el } from './dom.ts';
import { linkTo } from './route.ts';

type Option = readonly [value: string | number, text: string];

/** A labelled list that changes one choice. */
export function chooser(label: string, options: readonly Option[], selected: string | number): HTMLElement {
  const name = label.toLowerCase();
  const list = el(
    'select',
    { id: name },
    options.map(([value, text]) => el('option', { value, selected: value === selected }, text)),
  );
  list.addEventListener('change', () => {
    location.hash = linkTo({ [name]: list.value });
  });
  return el('div', { class: 'chooser' }, el('label', { for: name }, label), list);
}

export const yearChooser = (label: string, years: readonly number[], selected: number): HTMLElement =>
  chooser(
    label,
    years.map((year) => [year, String(year)]),
    selected,
  );
