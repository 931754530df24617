import { shortened } from '../words.ts';
import { LETTER } from './chart.ts';

/** Options for a chart with a row for each name. Rows go by their place, since two can have one name. */
export function namedRows(names: readonly string[], width: number, rowHeight = 27) {
  const labels = names.map((name) => shortened(name, Math.min(32, Math.floor((0.38 * width) / LETTER))));
  return {
    height: 48 + rowHeight * names.length,
    marginTop: 4,
    marginBottom: 44,
    marginLeft: 14 + LETTER * Math.max(...labels.map((label) => label.length)),
    y: {
      type: 'band',
      domain: labels.map((_, row) => row),
      tickFormat: (row: number) => labels[row],
      tickSize: 0,
      tickPadding: 8,
      padding: 0.28,
      label: null,
    },
  } as const;
}
