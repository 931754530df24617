export type Cells = readonly unknown[];

/** A sample's CSV file. No cell may need quotes. */
export const sampleCsv = (header: string, rows: readonly Cells[]): string =>
  `${[header, ...rows.map((row) => row.map((cell) => cell ?? '\\N').join())].join('\n')}\n`;
