import { valuesIn } from '../../bronze/formats/json.ts';
import { escaped } from '../globs.ts';
import { homeOf } from '../grouping.ts';
import { shapeAt, shapeOfAll } from '../json-layout.ts';
import { isRecord, type Shape } from '../json-shape.ts';
import type { FileColumn } from '../layout.ts';
import type { Glimpse, Producer } from './producer.ts';

const ATTRIBUTE_TYPES: Readonly<Record<string, FileColumn['type']>> = {
  S: 'string',
  BOOL: 'boolean',
  B: 'binary',
  SS: 'list<string>',
  NS: 'list<string>',
  BS: 'list<binary>',
  L: 'string',
  M: 'string',
};

/** `Item.price.N` is the column `price`. A map's attributes are columns too, and a list stays DynamoDB's JSON. */
function attributesOf(top: Shape, keys: readonly string[], name: readonly string[] = []): FileColumn[] {
  return [...shapeAt(top, keys).members].flatMap(([attribute, { members }]): FileColumn[] => {
    const [own, path] = [
      [...keys, attribute],
      [...name, attribute],
    ];
    const tags = [...members.keys()].filter((tag) => tag !== 'NULL');
    if (name.length === 0 && tags.join() === 'M' && isRecord(shapeAt(top, [...own, 'M'])))
      return attributesOf(top, [...own, 'M'], path);
    // The next item may have a number where this one has a string, and anything where it has NULL.
    const later =
      tags.length === 0 ? ['S', 'N', 'BOOL', 'M', 'L'] : /^[SN]$/.test(tags.join()) ? ['S', 'N'] : [];
    const from = [...new Set([...tags, ...later])].map((tag) => [...own, tag].join('.'));
    return [{ path, from, type: tags.length > 1 ? 'string' : ATTRIBUTE_TYPES[tags.join()] }];
  });
}

const shapeIn = ({ text }: Glimpse): Shape => shapeOfAll(text ? valuesIn(text) : []);

const tableOf = (path: string): string => homeOf(path.replace(/AWSDynamoDB\/.*/, '')).subject || 'items';
const below = (path: string): string => escaped(/[^/]+\/(?=AWSDynamoDB\/)/.exec(path)?.[0] ?? '');
const dynamoGlob = (path: string, folder: string): string =>
  `**/${tableOf(path) === 'items' ? '' : below(path)}AWSDynamoDB/${folder}/*.json.gz`;

export const dynamoExport: Producer = {
  name: 'a full export of DynamoDB',
  wrote: ({ head }) => /^\{\s*"Item"\s*:\s*\{\s*"[^"]+"\s*:\s*\{\s*"([SNBLM]|BOOL|NULL|[SNB]S)"/.test(head),
  layoutOf: (glimpse) => ({ format: 'json', dialect: {}, columns: attributesOf(shapeIn(glimpse), ['Item']) }),
  sourceOf: tableOf,
  globOf: (path) => dynamoGlob(path, '*/data'),
  isSparse: true,
  optionsFor: () => ({ snapshot: { by: 'folder' }, verbatim: true }),
};

export const dynamoChanges: Producer = {
  name: 'an incremental export of DynamoDB',
  wrote: ({ head }) => /^\{\s*"Metadata"\s*:\s*\{\s*"WriteTimestampMicros"/.test(head),
  layoutOf(glimpse) {
    const top = shapeIn(glimpse);
    const keys = attributesOf(top, ['Keys']);
    const others = attributesOf(top, ['NewImage']).filter(
      ({ path }) => !keys.some((key) => key.path.join() === path.join()),
    );
    const columns: FileColumn[] = [
      ...keys,
      {
        path: ['written_at'],
        from: ['Metadata.WriteTimestampMicros.N', 'Metadata.WriteTimestampMicros'],
        type: 'timestamp',
        format: 'epoch_micros',
      },
      ...others,
      { path: ['new_image'], from: 'NewImage', type: 'string' },
    ];
    return { format: 'json', dialect: {}, columns };
  },
  sourceOf: (path) => `${tableOf(path)}_changes`,
  globOf: (path) => dynamoGlob(path, 'data'),
  isSparse: true,
  optionsFor: (columns) => ({
    key: columns.slice(0, columns.indexOf('written_at')),
    orderBy: ['written_at'],
    deleteWhen: 'new_image IS NULL',
    verbatim: true,
  }),
};
