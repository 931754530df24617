/** From the appendix on hashing of Iceberg's spec. */
export const HASHES = [
  ['int', '34', 2017239379],
  ['long', 'CAST(34 AS BIGINT)', 2017239379],
  ['date', "DATE '2017-11-16'", -653330422],
  ['timestamp', "TIMESTAMP '2017-11-16 22:31:08'", -2047944441],
  ['timestamp', "TIMESTAMP '2017-11-16 22:31:08.000001'", -1207196810],
  ['string', "'iceberg'", 1210000089],
  ['binary', "from_hex('00010203')", -188683207],
];

export const VISITS = `id,seen,code
34,2017-11-16 22:31:08,iceberg
-1,1969-12-31 23:59:59.999999,é😀z
9007199254740993,2017-11-16 23:00:00,a
5,,
`;

export const visitsBy = (partitionBy: string[], columns = '*') => ({
  sources: { visits: { key: ['id'], columns: { id: 'long', seen: 'timestamp', code: 'string' } } },
  tables: { visits: { key: ['id'], partitionBy, sql: `SELECT ${columns} FROM staged_visits` } },
});
