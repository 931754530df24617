/** A schema as a file's header has it, or with `plainNames`. */
export type AvroSchema = string | readonly AvroSchema[] | AvroObject;

export interface AvroObject {
  readonly type: AvroSchema;
  readonly name?: string;
  readonly namespace?: string;
  readonly logicalType?: string;
  readonly precision?: number;
  readonly scale?: number;
  readonly size?: number;
  readonly fields?: readonly { readonly name: string; readonly type: AvroSchema }[];
  readonly symbols?: readonly string[];
  readonly items?: AvroSchema;
  readonly values?: AvroSchema;
  /** The names that its fields or symbols have in the file. */
  readonly labels?: readonly string[];
}

export const plainName = (place: number): string => `n${place}`;

/** Numbers every name and leaves out defaults. Writers such as Java's give ones that avsc refuses. */
export function plainNames(root: AvroSchema): AvroSchema {
  const names = new Map<string, string>();
  function plain(schema: AvroSchema, outer: string): AvroSchema {
    const full = (name: string, space: string): string => (name.includes('.') ? name : `${space}.${name}`);
    if (typeof schema === 'string')
      return names.get(full(schema, outer)) ?? names.get(`.${schema}`) ?? schema;
    if (!('type' in schema)) return schema.map((branch) => plain(branch, outer));
    const { type, logicalType, precision, scale, size, fields, symbols, items, values } = schema;
    const isNamed = Boolean(fields ?? symbols) || type === 'fixed';
    const own = full(isNamed ? (schema.name ?? '') : '', (isNamed ? schema.namespace : undefined) ?? outer);
    if (isNamed) names.set(own, plainName(names.size));
    const within = (inner: AvroSchema): AvroSchema => plain(inner, own.slice(0, own.lastIndexOf('.')));
    return {
      type: within(type),
      name: names.get(own),
      logicalType,
      precision,
      scale,
      size,
      labels: symbols ?? fields?.map(({ name }) => name),
      symbols: symbols?.map((_, place) => plainName(place)),
      fields: fields?.map((field, place) => ({ name: plainName(place), type: within(field.type) })),
      items: items && within(items),
      values: values && within(values),
    };
  }
  return plain(root, '');
}
