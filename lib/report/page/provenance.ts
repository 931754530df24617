import type { Contents } from '../contents.ts';
import { type Child, el } from './dom.ts';
import { moment } from './words.ts';

// Whose data the report shows, and which of it is invented.

export function sampleLabel({ datasets }: Contents, dataset: string | undefined): Child {
  const invented = datasets.find(({ name }) => name === dataset)?.invented ?? 'none';
  if (invented === 'none') return undefined;
  const text =
    invented === 'all' ? 'No person or figure here is real.' : 'It is mixed with the other data here.';
  return el('p', { class: 'sample' }, el('strong', {}, 'Invented sample. '), text);
}

export function credits({ datasets, writtenAt }: Contents): HTMLElement {
  const line = (name: string, text: string): HTMLElement => el('p', {}, el('strong', {}, `${name}: `), text);
  const samples = datasets.filter(({ invented }) => invented !== 'none').map(({ name }) => name);
  return el(
    'footer',
    {},
    datasets.map(({ name, credit, invented }) => invented !== 'all' && credit && line(name, credit)),
    samples.length > 0 && line(samples.join(', '), 'invented sample data.'),
    el('p', {}, `Written by Pitwall on ${moment(writtenAt)}. Charts by Observable Plot.`),
  );
}
