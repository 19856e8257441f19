#!/usr/bin/env bash
# Builds and lints the program with pinned tools. Other versions give other bytes.
#
#   tools.sh linker       compiles the linker into the user's cache, unless it is there
#   tools.sh check        names the first tool that a build lacks
#   tools.sh build FILE   builds the program into FILE
#   tools.sh lint         runs rustfmt and Clippy
set -euo pipefail

rust=1.96.0
llvm=22.1.8
linker=0.2.6
linker_root="${XDG_CACHE_HOME:-$HOME/.cache}/narad-ci/sbpf-linker-$linker"

# Debian's Rust comes before rustup's, and the caller's settings stay out of the build.
export PATH="$linker_root/bin:/usr/lib/llvm-${llvm%%.*}/bin:/usr/bin:$PATH"
unset RUSTC RUSTC_WRAPPER RUSTFLAGS CARGO_ENCODED_RUSTFLAGS CARGO_INCREMENTAL "${!CARGO_BUILD_@}" "${!CARGO_PROFILE_@}" "${!CARGO_TARGET_@}"
program="$(cd "$(dirname "$0")" && pwd)"

# need WHAT TEXT COMMAND... stops unless the command prints the text.
need() {
	[[ "$("${@:3}" 2>/dev/null)" == *"$2"* ]] && return
	echo "needs $1; see Building in docs/solana-program.md" >&2
	exit 1
}

need_rust() {
	need "rustc $rust (Debian's rustc-web)" "rustc $rust " /usr/bin/rustc --version
	need "cargo $rust (Debian's cargo-web)" "cargo $rust " /usr/bin/cargo --version
	need "Rust's source (Debian's rust-web-src)" core ls /usr/lib/rustlib/src/rust/library
}

check() {
	need_rust
	need "sbpf-linker $linker (program/tools.sh linker)" "sbpf-linker $linker" sbpf-linker --version
	need "LLVM $llvm (Debian's libllvm22)" "LLVM $llvm" sbpf-linker --version
}

# Runs a command in the crate. Compiling `core` is an unstable feature of Cargo.
in_crate() (
	cd "$program"
	RUSTC_BOOTSTRAP=1 "$@"
)

case "${1:-}" in
linker)
	[ -x "$linker_root/bin/sbpf-linker" ] && exit
	need_rust
	need "LLVM $llvm (Debian's llvm-22-dev)" "$llvm" llvm-config --version
	# LLVM does the heavy work, so the linker itself can go without optimisation.
	CARGO_PROFILE_DEV_DEBUG=0 cargo install "sbpf-linker@$linker" --locked --debug \
		--no-default-features --features bpf-linker/llvm-22 --root "$linker_root"
	;;
check)
	check
	;;
build)
	check
	in_crate cargo build --release --locked
	install -m 644 "$program/target/bpfel-unknown-none/release/libnarad.so" "${2:?name the file to write}"
	;;
lint)
	need_rust
	need "rustfmt (Debian's rustfmt-web)" rustfmt /usr/bin/rustfmt --version
	need "Clippy (Debian's rust-web-clippy)" clippy /usr/bin/cargo-clippy --version
	/usr/bin/rustfmt --check --edition 2024 "$program/src/lib.rs"
	in_crate cargo-clippy clippy --release --locked -- -D warnings
	;;
*)
	echo "usage: $0 linker | check | build FILE | lint" >&2
	exit 2
	;;
esac
