# Where `make install` puts bin/sx. Cargo's own folder is on the PATH of whoever has Rust.
PREFIX ?= $(or $(CARGO_HOME),$(HOME)/.cargo)
SX := $(or $(CARGO_TARGET_DIR),target)/release/sx

# Homebrew keeps zstd, which LLVM needs, outside the linker's search path.
ifneq ($(shell command -v brew),)
export LIBRARY_PATH := $(shell brew --prefix)/lib$(if $(LIBRARY_PATH),:$(LIBRARY_PATH))
endif

.PHONY: build run test test-cross bench lint install dist

build:
	@scripts/setup build
	cargo build --release --locked

run: build
	"$(SX)" run examples/tour.sx

test:
	@scripts/setup test
	cargo test --workspace --locked --no-fail-fast

bench: build
	@scripts/setup test
	benches/run.py "$(SX)"

# The conformance tests use every core themselves.
test-cross:
	@scripts/setup cross
	cargo test --test cross --locked -- --test-threads 1

lint:
	@scripts/setup test
	cargo fmt --all --check
	cargo clippy --workspace --all-targets --test cross --locked -- -D warnings
	grep -rlE '^#!.*(/| )(ba)?sh$$' .ci scripts | xargs shellcheck
	scripts/lint-python
	npx --yes oxlint@1.98.0 --deny-warnings backend src tests
	cargo run --quiet --locked -- fmt --check std runtime examples

install: build
	install -d "$(DESTDIR)$(PREFIX)/bin"
	install -m 755 "$(SX)" "$(DESTDIR)$(PREFIX)/bin/sx"
	@command -v sx >/dev/null || echo "Add $(PREFIX)/bin to your PATH to use sx."

dist: build
	scripts/package "$(SX)" "$(or $(CARGO_TARGET_DIR),target)/dist"
