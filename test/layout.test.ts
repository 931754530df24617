import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { expect, test } from 'vitest';

/** The parts of lib/, from the top. A part imports from its own layer and from those below it. */
const LAYERS = [
  ['lake.ts'],
  ['cli', 'stacks', 'aws', 'config', 'report', 'init', 'model-tests'],
  ['datasets'],
  ['pipeline'],
  ['operations'],
  ['fetch'],
  ['observe', 'sinks'],
  ['update'],
  ['sources'],
  ['state'],
  ['index.ts', 'define'],
  ['bronze'],
  ['engines', 'iceberg', 'storage'],
  ['collections.ts', 'digest.ts', 'errors.ts', 'sql.ts', 'wording.ts'],
];

const files = readdirSync('lib', { recursive: true, encoding: 'utf8' }).filter((file) =>
  file.endsWith('.ts'),
);
const imports = files.flatMap((file) =>
  [...readFileSync(join('lib', file), 'utf8').matchAll(/(?:from |import ?\(?)'(\.\.?\/[^']+)'/g)].map(
    ([, path = '']) => ({ file, target: join(dirname(file), path) }),
  ),
);

/** Formula 1's views are drawn with the report's own parts. */
const partOf = (file: string) =>
  file.startsWith(join('datasets', 'formula1', 'page')) ? 'report' : (file.split(sep)[0] ?? '');
const layerOf = (file: string) => LAYERS.findIndex((parts) => parts.includes(partOf(file)));

test('every part of lib has a layer', () => {
  expect(new Set(files.map(partOf))).toEqual(new Set(LAYERS.flat()));
});

test('no import points up the layers', () => {
  expect(imports.length).toBeGreaterThan(files.length);
  const within = imports.filter(({ target }) => !target.endsWith('package.json'));
  expect(within.filter(({ file, target }) => layerOf(target) < layerOf(file))).toEqual([]);
});

test('a built-in dataset is declared with the public exports alone', () => {
  const outward = imports.filter(({ file, target }) => {
    const [part, dataset, child] = file.split(sep);
    // Its API client and the queries of its report view are no part of the declaration.
    const declares =
      part === 'datasets' && dataset !== 'formula1' && child && !['api.ts', 'report'].includes(child);
    return declares && !target.startsWith(join(part, dataset, sep));
  });
  expect(new Set(outward.map(({ target }) => target))).toEqual(new Set(['index.ts']));
});
