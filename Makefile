# Where `make install` puts bin/sx. Cargo's own folder is on the PATH of whoever has Rust.
PREFIX ?= $(or $(CARGO_HOME),$(HOME)/.cargo)
TARGET_DIR := $(or $(CARGO_TARGET_DIR),target)
SX := $(TARGET_DIR)/release/sx

# Homebrew keeps zstd, which LLVM needs, outside the linker's search path.
ifneq ($(shell command -v brew),)
export LIBRARY_PATH := $(shell brew --prefix)/lib$(if $(LIBRARY_PATH),:$(LIBRARY_PATH))
endif

# `test`, `test-cross` and `lint` share one build. With other options cargo would choose other features, and build again.
FULL_TEST := --workspace --locked --profile full-test --config 'build.rustc-workspace-wrapper="scripts/rustc-for-tests"'

.PHONY: build run quick test test-cross bench bench-nesting lint install dist

build:
	@scripts/setup build
	cargo build --release --locked

run: build
	"$(SX)" run examples/tour.sx

# What each pass makes of its example, a few files of errors, and the cases of the core language.
quick:
	@scripts/setup test
	cargo test --workspace --locked --test suite -- each_pass_has messages::
	cargo test --workspace --locked --test spec -- --quiet run::core/

test:
	@scripts/setup test
	cargo test $(FULL_TEST) --no-fail-fast

bench: build
	@scripts/setup test
	benches/run.py "$(SX)"

bench-nesting: build
	benches/nesting.py "$(SX)"

# The conformance tests use every core themselves.
test-cross:
	@scripts/setup cross
	cargo test $(FULL_TEST) --test cross -- --test-threads 1

lint:
	@scripts/setup test
	cargo fmt --all --check
	scripts/lint-width
	cargo clippy --workspace --all-targets --test cross --locked -- -D warnings
	RUSTDOCFLAGS="-D warnings" cargo doc --workspace --no-deps --document-private-items --locked
	grep -rlE '^#!.*(/| )(ba)?sh$$' .ci scripts | xargs shellcheck
	scripts/lint-python
	npx --yes oxlint@1.98.0 --deny-warnings backend src tests
	cargo build $(FULL_TEST) --bin sx --test spec
	"$(TARGET_DIR)/full-test/sx" fmt --check std runtime examples

install: build
	install -d "$(DESTDIR)$(PREFIX)/bin"
	install -m 755 "$(SX)" "$(DESTDIR)$(PREFIX)/bin/sx"
	@command -v sx >/dev/null || echo "Add $(PREFIX)/bin to your PATH to use sx."

dist: build
	scripts/package "$(SX)" "$(TARGET_DIR)/dist"
