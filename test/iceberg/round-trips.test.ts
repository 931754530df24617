import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PitwallError } from '../../lib/errors.ts';
import { decodeAvro, encodeAvro } from '../../lib/iceberg/avro.ts';
import { MANIFEST_LIST_SCHEMA } from '../../lib/iceberg/avro-schemas.ts';
import { newMetadata, withSnapshot } from '../../lib/iceberg/metadata.ts';
import { parseMetadata, serialiseMetadata } from '../../lib/iceberg/metadata-file.ts';
import { encodeValue } from '../../lib/iceberg/single-value.ts';

const options = { seed: 63, numRuns: 200 };
const snapshotId = fc.bigInt({ min: 1n, max: 2n ** 63n - 1n });
const text = fc.string({ unit: 'grapheme' });
const shape = { columns: { year: { type: 'int', doc: 'The year.' } }, partitionBy: ['year'], properties: {} };

const metadata = fc
  .tuple(text, fc.array(snapshotId, { minLength: 1, maxLength: 4 }), text)
  .map(([location, ids, note]) =>
    ids.reduce(
      (table, id, index) =>
        withSnapshot(table, {
          'snapshot-id': id,
          'sequence-number': index + 1,
          'timestamp-ms': index,
          'manifest-list': `list ${note}`,
          summary: { note },
        }),
      { ...newMetadata(location, shape), 'from-another-writer': { big: 2n ** 60n, note } },
    ),
  );

const bound = fc.option(fc.uint8Array().map((bytes) => Buffer.from(bytes)));
const manifests = fc.array(
  fc.record({
    manifest_path: text,
    ...Object.fromEntries(
      MANIFEST_LIST_SCHEMA.fields.flatMap(({ name, type }) =>
        type === 'long' ? [[name, snapshotId]] : type === 'int' ? [[name, fc.integer()]] : [],
      ),
    ),
    partitions: fc.array(
      fc.record({
        contains_null: fc.boolean(),
        contains_nan: fc.boolean(),
        lower_bound: bound,
        upper_bound: bound,
      }),
      { maxLength: 2 },
    ),
  }),
  { maxLength: 4 },
);

test('table metadata comes back whole, with 63-bit ids and other writers’ fields', () => {
  fc.assert(
    fc.property(
      metadata,
      (table) => void expect(parseMetadata('here', Buffer.from(serialiseMetadata(table)))).toEqual(table),
    ),
    options,
  );
});

test('a manifest list comes back whole', () => {
  fc.assert(
    fc.property(
      manifests,
      (list) =>
        void expect(
          decodeAvro('here', encodeAvro(MANIFEST_LIST_SCHEMA, list, {}), MANIFEST_LIST_SCHEMA),
        ).toEqual(list),
    ),
    options,
  );
});

test('damaged metadata is read or refused by name, and never crashes or hangs', () => {
  const damage = fc.record({ at: fc.noBias(fc.nat()), byte: fc.nat(255), cut: fc.boolean() });
  const damaged = (bytes: Buffer, { at, byte, cut }) => {
    bytes[at % bytes.length] = byte;
    return cut ? bytes.subarray(0, at % bytes.length) : bytes;
  };
  let refused = 0;
  const property = fc.property(metadata, manifests, damage, (table, list, how) => {
    for (const read of [
      () => parseMetadata('here', damaged(Buffer.from(serialiseMetadata(table)), how)),
      () =>
        decodeAvro('here', damaged(encodeAvro(MANIFEST_LIST_SCHEMA, list, {}), how), MANIFEST_LIST_SCHEMA),
    ]) {
      try {
        read();
      } catch (error) {
        expect(error).toBeInstanceOf(PitwallError);
        expect(error.message).toMatch(/^here /);
        refused++;
      }
    }
  });
  fc.assert(property, options);
  expect(refused).toBeGreaterThan(100);
});

// Little-endian, as in appendix D of the spec.
test.each([
  ['int', '2024', 'e8070000'],
  ['long', '-2', 'feffffffffffffff'],
  ['double', '1.5', '000000000000f83f'],
  ['boolean', 'true', '01'],
  ['date', '1969-12-31', 'ffffffff'],
  ['timestamp', '1970-01-01 00:00:01.5', '60e3160000000000'],
  ['string', 'é', 'c3a9'],
  ['date', '0001-01-01', 'c606f5ff'],
  ['timestamp', '9999-12-31 23:59:59.999999', 'ff5f73cc0c448403'],
  ['decimal(4,2)', '14.20', '058c'],
  ['decimal(4,2)', '1.28', '0080'],
  ['decimal(4,2)', '-1.28', '80'],
  ['decimal(4,2)', '-0.30', 'e2'],
  ['decimal(38,0)', '9'.repeat(38), '4b3b4ca85a86c47a098a223fffffffff'],
])('the bound of the %s %s is %s', (type, value, hex) => {
  expect(encodeValue(type, value).toString('hex')).toBe(hex);
});
