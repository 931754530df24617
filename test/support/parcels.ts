const ITEM = 'sku: string, price: decimal(30,2), seal: binary';

/** Nested and binary columns. A later definition gives the items another field, between their others. */
export const parcelsDefinition = (hasWeight = false, table: object = {}) => ({
  sources: {
    parcels: {
      files: '**/parcels*',
      key: ['id'],
      columns: {
        id: 'int',
        label: 'binary',
        tags: 'list<string>',
        items: `list<struct<${hasWeight ? ITEM.replace(',', ', weight: double,') : ITEM}>>`,
        route: 'struct<sent: timestamp, stops: map<string, list<long>>>',
      },
    },
  },
  tables: { parcels: { key: ['id'], sql: 'SELECT * FROM staged_parcels', ...table } },
});

export const PARCELS = String.raw`
{"id": 1, "label": "AP8Q", "tags": [" e\u0301 ", "", null, "null"], "items": [{"sku": "a", "price": 1234567890123456789012345678.91, "seal": "gA=="}, null], "route": {"sent": "2024-03-01T10:00:00.000001Z", "stops": {"a b": [9007199254740993, -1], "": []}}}
{"id": 2, "label": "", "tags": [], "items": [{}], "route": {}}
{"id": 3, "label": null, "tags": null}
`;

export const LATER_PARCELS = `{"id": 2, "label": "AA==", "tags": ["x"], "items": [{"sku": "b", "weight": 0.1}], "route": null}\n`;

/** The rows of `PARCELS`, as DuckDB's literals. */
export const PARCEL_ROWS = String.raw`
  SELECT 1 AS id, '\x00\xFF\x10'::BLOB AS label, [' e' || chr(769) || ' ', '', NULL, 'null'] AS tags,
    [{sku: 'a', price: 1234567890123456789012345678.91, seal: '\x80'::BLOB}, NULL] AS items,
    {sent: TIMESTAMP '2024-03-01 10:00:00.000001', stops: MAP {'a b': [9007199254740993, -1], '': []}} AS route
  UNION ALL SELECT 2, ''::BLOB, [], [{sku: NULL, price: NULL, seal: NULL}], {sent: NULL, stops: NULL}
  UNION ALL SELECT 3, NULL, NULL, NULL, NULL`;
