import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Project, projectOf } from '../config/project.ts';
import { BUNDLED_CONFIG, variable } from './environment.ts';

/** In a Lambda: the project as it was when the stack was synthesised. */
export function deployedProject(): Project {
  const config = JSON.parse(readFileSync(join(variable('LAMBDA_TASK_ROOT'), BUNDLED_CONFIG), 'utf8'));
  return { ...projectOf(config), unlisted: [] };
}
