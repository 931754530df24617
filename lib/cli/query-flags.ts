import { Option } from 'commander';
import { FORMATS, type Format } from './formats.ts';
import type { LakeFlags } from './workspace.ts';

export interface QueryFlags extends LakeFlags {
  readonly format: Format;
  readonly asOf?: string;
}

export const formatOption = (): Option =>
  new Option('--format <format>', 'how to print the rows').choices(Object.keys(FORMATS)).default('table');

export const asOfOption = (): Option =>
  new Option('--as-of <time|run>', 'read the tables as they were at a time (UTC), or as a run left them');
