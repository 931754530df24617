#!/usr/bin/env bash
# Has an earlier release write a lake of invented data, and packs it here: write.sh BUILT_CHECKOUT FORMAT
# format-1.tar.gz was written by commit b67327e, format-2.tar.gz by ce38c9a, and format-3.tar.gz by a2de6c7.
set -euo pipefail
release=$(realpath "$1")
format=$2
here=$(realpath "$(dirname "$0")")
mkdir "/tmp/format-$format" && cd "/tmp/format-$format"

if [ "$format" -lt 3 ]; then
  sed -n '/^```ts/,/^```$/p' "$release/docs/adding-a-dataset.md" | sed '1d;$d' >rainfall.ts
  echo '{ "modules": ["./rainfall.ts"] }' >pitwall.config.json
else
  cp "$here"/{rainfall,depot}.ts .
  echo '{ "modules": ["./rainfall.ts", "./depot.ts"] }' >pitwall.config.json
fi

# The clock is set back, so that the lake is in the past wherever a test opens it.
back=$((400 * 86400))
clock="data:text/javascript,const now = Date.now; Date.now = () => now() - ${back}000"
pitwall() { node --import "$clock" "$release/dist/pitwall.js" "$@"; }
put() {
  mkdir -p "$(dirname "lake/bronze/$1")"
  printf '%s\n' "${@:2}" >"lake/bronze/$1"
  touch -d "$back seconds ago" "lake/bronze/$1"
}
# Prints the run's id. Exit status 3 says that a file was rejected.
run() { (pitwall run "$1" --json --force || [ $? = 3 ]) | node -p 'JSON.parse(fs.readFileSync(0))[0].runId'; }

header='Station,Day,Rain mm'
put rainfall/spa.csv "$header" Spa,2024-07-26,2 Spa,2024-07-27,9 Spa,2024-07-27,12.5
run rainfall
put rainfall/monza.csv "$header" Monza,2024-08-31,0 Monza,2024-09-01,3 Monza,2024-09-02,-1 Monza,2024-09-03,trace Monza,someday,4
put rainfall/imola.csv "$header" Imola,2024-05-19,7
put rainfall/suzuka.csv "$header" Suzuka,2024-04-07,0.1
# Releases from format 3 on reject two keys for one column.
second_key=$([ "$format" -ge 3 ] || echo ', "rain-mm": 6')
put rainfall/zandvoort.json '[{"station": "Zandvoort", "day": "2024-08-25", "Rain mm": 5'"$second_key}]"
good=$(run rainfall)
put rainfall/monza.csv "$header" Monza,2024-08-31,400
put rainfall/baku.csv "$header" Baku,2024-09-15,1
rm lake/bronze/rainfall/imola.csv
run rainfall
pitwall rollback "$good"
put rainfall/suzuka.csv "$header" 'Suzuka,2024-04-07,"0.2'
run rainfall

header=driver_id,driver_name,team_name,lap_time
put pace/friday.csv "$header" '1,Ada Quill,Heron,1:27.500' '2,Bo Marsh,Otter,1:28.250'
put pace/saturday.csv "$header" '1,Ada Quill,Heron,86.125'
good=$(run pace)
put pace/friday.csv "$header" '1,Ada Quill,Heron,1:00.000'
run pace
pitwall rollback "$good"
put pace/saturday.csv "$header" '1,Ada Quill,Heron,86,1'
run pace

if [ "$format" -ge 3 ]; then
  # The rows are a SELECT.
  put_parquet() {
    put "$1"
    node -e 'require(process.argv[1]).DuckDBInstance.create().then((db) => db.connect()).then((db) => db.run(process.argv[2]))' \
      "$release/node_modules/@duckdb/node-api" "COPY ($2) TO 'lake/bronze/$1'"
    touch -d "$back seconds ago" "lake/bronze/$1"
  }
  header=op,id,year,sku,total,seq
  put_parquet depot/2024-01-01/items.parquet "FROM (VALUES ('a', 'Anvil'), ('b', 'Bellows')) AS items (sku, label)"
  put depot/2024-01-01/orders.csv "$header" I,1,2022,a,10.50,1 I,2,2023,a,20.00,2 I,3,2023,b,5.25,3 I,4,2024,b,1.00,4
  run depot
  put depot/2024-01-02/orders.csv "$header" U,2,2024,a,21.00,5 D,3,,,,6 I,5,2024,b,2.00,7
  put depot/2024-01-03/orders.csv "$header" I,6,2023,b,7.00,8
  good=$(run depot)
  put_parquet depot/2024-01-01/items.parquet "SELECT 'a' AS sku, 'Axe' AS label"
  put depot/2024-01-02/orders.csv "$header" U,1,2022,a,999.00,9
  run depot
  pitwall rollback "$good"
  put depot/2024-01-03/orders.csv "$header" 'I,6,2023,b,"8'
  run depot
fi

rm -r lake/lineage
tar --owner=0 --group=0 -czf "$here/format-$format.tar.gz" -C lake .
