#!/usr/bin/env bash
# Builds static archives and their checksums: dist.sh FOLDER [OS/ARCH...]
set -euo pipefail
out="$(mkdir -p "${1:?name the folder to write to}" && cd "$1" && pwd)"
shift
[ $# -gt 0 ] || set -- linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64
cd "$(dirname "$0")/.."
version="${VERSION:-$(git describe --tags --always --dirty 2>/dev/null || echo unknown)}"
stage="$(mktemp -d)"
trap 'rm -rf "$stage"' EXIT

archives=()
for target in "$@"; do
	name="narad-$version-${target/\//-}"
	mkdir "$stage/$name"
	CGO_ENABLED=0 GOOS="${target%/*}" GOARCH="${target#*/}" \
		go build -ldflags "-s -w -X main.version=$version" -trimpath -o "$stage/$name/" ./cmd/narad
	cp -R README.md docs examples "$stage/$name"
	case "$target" in
	windows/*)
		archives+=("$name.zip")
		rm -f "$out/$name.zip"
		(cd "$stage" && zip -qr "$out/$name.zip" "$name")
		;;
	*)
		[[ "$target" != linux/* ]] || cp deploy/narad.service "$stage/$name"
		archives+=("$name.tar.gz")
		tar -C "$stage" -czf "$out/$name.tar.gz" "$name"
		;;
	esac
done
cd "$out"
shasum -a 256 "${archives[@]}" | tee SHA256SUMS
