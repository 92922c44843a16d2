#!/usr/bin/env bash
# Builds the release archives and their checksums. docs/install.md is its manual.
#
#   scripts/release.sh [-v VERSION] [-o DIR] [OS/ARCH]...
set -euo pipefail

fail() {
	echo "release.sh: $*" >&2
	exit 2
}

root=$(cd "$(dirname "$0")/.." && pwd)
version=
out=$root/dist
while getopts :v:o: option; do
	case $option in
	v) version=$OPTARG ;;
	o) out=$OPTARG ;;
	*) fail "usage: release.sh [-v VERSION] [-o DIR] [OS/ARCH]..." ;;
	esac
done
shift $((OPTIND - 1))
[ $# -gt 0 ] || set -- {linux,darwin,windows}/{amd64,arm64}

if [ -z "$version" ]; then
	version=$(git -C "$root" describe --tags --always --dirty 2>/dev/null) || fail "git cannot name this tree: give -v VERSION"
fi
[[ $version =~ ^[0-9A-Za-z][0-9A-Za-z.+_-]*$ ]] || fail "'$version' cannot be part of a file's name: give -v, such as -v v1.2.3"
for platform; do
	[[ $platform =~ ^(linux|darwin|windows)/[a-z0-9]+$ ]] || fail "'$platform' is not a platform such as linux/amd64, darwin/arm64 or windows/amd64"
	[[ $platform != windows/* ]] || command -v zip >/dev/null || fail "an archive for Windows needs zip"
done

mkdir -p "$out"
out=$(cd "$out" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
umask 022

build() { # OS ARCH FILE
	CGO_ENABLED=0 GOOS=$1 GOARCH=$2 go build -C "$root" -trimpath -ldflags "-s -w -X main.release=$version" -o "$3" ./cmd/cellrig
}

# What every archive holds beside its binary.
mkdir -p "$work/common/completions" "$work/archives"
cp -R "$root"/{LICENSE,README.md,configs,docs} "$work/common"
build "$(go env GOHOSTOS)" "$(go env GOHOSTARCH)" "$work/cellrig"
"$work/cellrig" completion bash >"$work/common/completions/cellrig.bash"
"$work/cellrig" completion zsh >"$work/common/completions/_cellrig"
"$work/cellrig" completion fish >"$work/common/completions/cellrig.fish"
"$work/cellrig" completion powershell >"$work/common/completions/cellrig.ps1"

cd "$work"
for platform; do
	os=${platform%/*} arch=${platform#*/}
	name=cellrig_${version}_${os}_$arch
	rm -rf "$name"
	cp -R common "$name"
	if [ "$os" = windows ]; then
		build "$os" "$arch" "$work/$name/cellrig.exe"
		zip -qrX "archives/$name.zip" "$name"
	else
		build "$os" "$arch" "$work/$name/cellrig"
		# Else root would unpack the files as the builder's, and macOS would add files of its own.
		COPYFILE_DISABLE=1 tar --owner=0 --group=0 --numeric-owner -czf "archives/$name.tar.gz" "$name"
	fi
done

# Only a whole release reaches the folder.
cd archives
sha256=(sha256sum)
command -v sha256sum >/dev/null || sha256=(shasum -a 256)
"${sha256[@]}" cellrig_* >SHA256SUMS
for file in *; do
	mv -f "$file" "$out"
	echo "$out/$file"
done
