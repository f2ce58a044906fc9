VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
ARCHIVE = templog-$(VERSION)-$(shell rustc --print host-tuple)
TEMPLOG = $(or $(CARGO_TARGET_DIR),target)/release/templog

.PHONY: run build test bench race race-graphs race-everyday race-datalog time-checks dist
# Races that ran together would time each other.
.NOTPARALLEL:

# Computes the model of an example.
run: build
	$(TEMPLOG) run programs/contact-tracing.tl --horizon 30

build:
	cargo build --locked --release --package templog-cli

test:
	cargo test --locked --workspace --features templog-cli/cluster

bench:
	cargo bench --locked --package templog-benches

# Times templog beside its rivals: see docs/performance.md.
race: race-graphs race-everyday race-datalog

# PUBLIC names a folder of public graphs.
race-graphs: build
	python3 benches/race/generate.py target/graphs $(if $(PUBLIC),--public $(PUBLIC))
	python3 benches/race/race.py target/graphs --templog $(TEMPLOG)

race-everyday: build
	python3 benches/race/generate_everyday.py target/everyday
	python3 benches/race/generate_everyday.py target/everyday-tenth --scale 0.1
	python3 benches/race/compare.py everyday target/everyday --tenth target/everyday-tenth --templog $(TEMPLOG)

# Times `check` beside `run`: see docs/checking.md.
time-checks: build
	python3 benches/race/generate.py target/graphs $(if $(PUBLIC),--public $(PUBLIC))
	python3 benches/race/generate_everyday.py target/everyday-tenth --scale 0.1
	python3 benches/race/checks.py target/graphs target/everyday-tenth --templog $(TEMPLOG)
	python3 benches/race/checks.py target/graphs target/everyday-tenth --templog $(TEMPLOG) --stored

race-datalog: build
	python3 benches/race/generate_datalog.py target/datalog
	python3 benches/race/compare.py datalog target/datalog --templog $(TEMPLOG)

# Packs the binary, the manual, the examples and shell completions for this platform into dist/.
dist: build
	rm -rf dist/$(ARCHIVE)
	mkdir -p dist/$(ARCHIVE)/completions
	cp -R $(TEMPLOG) README.md LICENSE-APACHE LICENSE-MIT docs programs dist/$(ARCHIVE)
	for shell in bash zsh fish; do $(TEMPLOG) completions $$shell > dist/$(ARCHIVE)/completions/templog.$$shell || exit; done
	tar -C dist -czf dist/$(ARCHIVE).tar.gz $(ARCHIVE)
	rm -r dist/$(ARCHIVE)
