import { expect, test } from 'vitest';
import { int, tableDefinition } from '../../lib/define/model.ts';
import { tableInput } from '../../lib/iceberg/glue-table.ts';
import { newMetadata } from '../../lib/iceberg/metadata.ts';

// The emulator takes any text. The limits here are those of DescriptionString and CommentString in Glue's API.

function sentFor(text: string) {
  const definition = tableDefinition({
    database: { name: 'shop_gold', layer: 'gold' },
    name: 'laps',
    grain: text,
    key: [],
    partitionBy: [],
    columns: { lap: int(text) },
  });
  const input = tableInput(
    'laps',
    newMetadata('s3://gold/laps', definition),
    's3://gold/laps/0.json',
    undefined,
  );
  return [input.Description, input.StorageDescriptor.Columns[0].Comment];
}

test.each([
  ['lines', 'One row\nfor each lap.', 'One row\nfor each lap.', 'One row for each lap.'],
  ['3,000 letters', 'é'.repeat(3000), 'é'.repeat(2048), 'é'.repeat(255)],
  ['emoji', '🏁'.repeat(3000), '🏁'.repeat(1024), `${'🏁'.repeat(127)} `],
  ['control characters', 'a\0b\x1bc\ufffe', 'a b c ', 'a b c '],
])('a description of %s reaches Glue within its limits', (_, text, description, comment) => {
  expect(sentFor(text)).toEqual([description, comment]);
});
