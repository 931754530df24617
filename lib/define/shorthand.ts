import type { CheckDefinition, ColumnType, TableColumnDefinition } from './definition.ts';

// Short ways to write a table's described columns and its checks: `year: int('The season.')`.

const described =
  (type: ColumnType) =>
  (description: string): TableColumnDefinition => ({ type, description });

export const boolean = described('boolean');
export const date = described('date');
export const double = described('double');
export const int = described('int');
export const long = described('long');
export const string = described('string');
export const timestamp = described('timestamp');

export const decimal = (precision: number, scale: number, description: string): TableColumnDefinition =>
  described(`decimal(${precision},${scale})`)(description);

const check =
  (level: CheckDefinition['level']) =>
  (name: string, failsWhen: string): CheckDefinition => ({ name, level, failsWhen });

export const critical = check('critical');
export const warning = check('warning');
