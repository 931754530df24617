#!/usr/bin/env bash
# Installs the pinned Python and JVM tools into .interop/: those named, else all.
# A tool is installed again when its pin changes.
set -euo pipefail
asked=$*
pins=$(cd "$(dirname "$0")" && pwd)
tools=$(cd "$pins/../../.." && pwd)/.interop
mkdir -p "$tools"

for needed in python3 java mvn openssl; do
  command -v "$needed" >/dev/null || { echo "The interop tests need $needed on the PATH." >&2; exit 1; }
done

# install PIN FOLDER COMMAND: runs COMMAND PIN FOLDER unless FOLDER was made from this pin.
install() {
  cmp -s "$1" "$2/.pin" && return
  echo "Installing $(basename "$2") into .interop/..." >&2
  rm -rf "$2"
  mkdir -p "$2"
  "$3" "$1" "$2"
  cp "$1" "$2/.pin"
}

python_packages() {
  python3 -m venv "$2"
  "$2/bin/pip" install --quiet --disable-pip-version-check --no-compile --requirement "$1"
}

# A .jars file lists group:artifact:version, perhaps with :classifier. They are fetched with all that they depend on.
jars() {
  {
    echo '<project><modelVersion>4.0.0</modelVersion>'
    echo '<groupId>pitwall</groupId><artifactId>interop</artifactId><version>0</version><dependencies>'
    sed -E 's|([^:]*):([^:]*):([^:]*):?(.*)|<dependency><groupId>\1</groupId><artifactId>\2</artifactId><version>\3</version><classifier>\4</classifier></dependency>|' "$1"
    echo '</dependencies></project>'
  } >"$2/pom.xml"
  mvn --quiet --batch-mode --file "$2/pom.xml" dependency:copy-dependencies -DoutputDirectory="$2"
}

# Of Trino's 50 plugins only Iceberg is kept. They share files by hard links, so all are unpacked first.
trino_server() {
  (cd "$2" && mvn --quiet --batch-mode dependency:copy -Dartifact="$(cat "$1")" -DoutputDirectory=download)
  tar -xzf "$2"/download/*.tar.gz -C "$2/download" --strip-components 1
  mkdir "$2/plugin"
  mv "$2/download/lib" "$2"
  mv "$2/download/plugin/iceberg" "$2/plugin"
  rm -rf "$2/download" "$2/plugin/iceberg/hdfs"
}

# link_jdk VERSION LINK: finds a JDK of at least that version, which need not be the one on the PATH.
link_jdk() {
  for home in "${JAVA_HOME:-}" /usr/lib/jvm/* /Library/Java/JavaVirtualMachines/*/Contents/Home; do
    version=$(sed -nE 's/^JAVA_VERSION="([0-9]+).*/\1/p' "$home/release" 2>/dev/null) || continue
    [ "${version:-0}" -ge "$1" ] && ln -sfn "$home" "$2" && return
  done
  echo "Trino needs a JDK of version $1 or later. Install one, and set JAVA_HOME to it." >&2
  exit 1
}

# The emulator's Lambdas run on the Node that AWS gives them: LAMBDA_NODE, the one on the PATH, or conda-forge's.
lambda_node() {
  mkdir -p "$tools/lambda-node"
  for node in "${LAMBDA_NODE:-}" "$(command -v node)" "$tools/conda-node/bin/node"; do
    if [[ $("$node" --version 2>/dev/null) == v24.* ]]; then
      ln -sfn "$("$node" --print process.execPath)" "$tools/lambda-node/node"
      return
    fi
  done
  if ! command -v micromamba >/dev/null; then
    echo "The emulator's Lambdas need Node 24. Set LAMBDA_NODE to its program, or install micromamba." >&2
    exit 1
  fi
  echo "Installing Node 24 into .interop/..." >&2
  rm -rf "$tools/conda-node"
  micromamba create --quiet --yes --prefix "$tools/conda-node" --channel conda-forge nodejs=24
  ln -sfn ../conda-node/bin/node "$tools/lambda-node/node"
}

wanted() { [ -z "$asked" ] || [[ " $asked " == *" $1 "* ]]; }

if wanted trino; then
  link_jdk 24 "$tools/trino-jdk"
  install "$pins/trino.archive" "$tools/trino" trino_server
fi
if wanted node; then lambda_node; fi
if wanted python; then install "$pins/requirements.txt" "$tools/python" python_packages; fi
if wanted dbt; then install "$pins/dbt.txt" "$tools/dbt" python_packages; fi
for pin in "$pins"/*.jars; do
  name=$(basename "$pin" .jars)
  if wanted "$name"; then install "$pin" "$tools/$name" jars; fi
done
