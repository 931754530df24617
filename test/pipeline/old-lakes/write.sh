#!/usr/bin/env bash
# Has an earlier release write a lake of invented data, and packs it here: write.sh BUILT_CHECKOUT FORMAT
# format-1.tar.gz was written by commit b67327e, and format-2.tar.gz by ce38c9a.
set -euo pipefail
release=$(realpath "$1")
archive=$(realpath "$(dirname "$0")")/format-$2.tar.gz
mkdir "/tmp/format-$2" && cd "/tmp/format-$2"

sed -n '/^```ts/,/^```$/p' "$release/docs/adding-a-dataset.md" | sed '1d;$d' >rainfall.ts
echo '{ "modules": ["./rainfall.ts"] }' >pitwall.config.json
mkdir -p lake/bronze/{rainfall,pace}

# The clock is set back, so that the lake is in the past wherever a test opens it.
back=$((400 * 86400))
clock="data:text/javascript,const now = Date.now; Date.now = () => now() - ${back}000"
pitwall() { node --import "$clock" "$release/dist/pitwall.js" "$@"; }
put() {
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
# Later releases reject two keys for one column.
put rainfall/zandvoort.json '[{"station": "Zandvoort", "day": "2024-08-25", "Rain mm": 5, "rain-mm": 6}]'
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

rm -r lake/lineage
tar --owner=0 --group=0 -czf "$archive" -C lake .
