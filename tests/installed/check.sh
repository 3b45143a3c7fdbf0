#!/usr/bin/env bash
# check.sh BUILD: packs BUILD, unpacks the package elsewhere, and uses it from an empty folder.
set -euo pipefail
build=$1
here=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")
scratch=$(mktemp -d)
server=
trap '[[ -z $server ]] || kill "$server"; rm -rf "$scratch"' EXIT
cd "$scratch"
export TAPLOBE_DB=$scratch/db

cpack --config "$build/CPackConfig.cmake" -B package -D CPACK_DEBIAN_COMPRESSION_TYPE=gzip
dpkg-deb --field package/taplobe_*.deb Depends | grep libfftw3 | grep -q libhdf5
dpkg-deb --extract package/taplobe_*.deb root
cmake --install "$build" --prefix installed >/dev/null
diff <(cd root/usr && find . | sort) <(cd installed && find . | sort)

PATH=$scratch/root/usr/bin:$PATH
config=$scratch/root/usr/share/taplobe/config
taplobe --version
taplobe lobes "$config/machines/lathe.toml" --cut "$config/cuts/lathe.toml" | grep "Best cut"

taplobe serve --port 0 >served 2>&1 &
server=$!
for _ in {1..600}; do
  port=$(sed -nE 's|.*http://127\.0\.0\.1:([0-9]+).*|\1|p' served | head -n 1)
  [[ -z $port ]] || break
  sleep 0.1
done
exec 3<>"/dev/tcp/127.0.0.1/$port"
printf 'GET / HTTP/1.1\r\nHost: 127.0.0.1:%s\r\nConnection: close\r\n\r\n' "$port" >&3
grep -a "<title>" <&3

# shellcheck source=/dev/null
source root/usr/share/bash-completion/completions/taplobe
# shellcheck disable=SC2034 # The completion function reads them.
COMP_WORDS=(taplobe study abs) COMP_CWORD=2
_taplobe
[[ ${COMPREPLY[*]} == absorber ]]

cmake -S "$here/consumer" -B consumer -G Ninja -DCMAKE_PREFIX_PATH="$scratch/root/usr" >/dev/null
cmake --build consumer
consumer/consumer "$config/machines/lathe.toml"
