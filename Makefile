# Shortcuts for Debian 12. Each installs the packages that it lacks; plain CMake installs nothing.
JOBS ?= $(shell nproc)
OPTIONS ?=
PYTHON ?= /usr/bin/python3
PACKAGES = cmake/install-packages
CONFIGURE = cmake -S . -B build $(if $(wildcard build/CMakeCache.txt),,-G Ninja) --log-level=WARNING $(OPTIONS)

.PHONY: all demo test bench docs revisions lint portability sanitize kills fuzz package

all:
	@$(PACKAGES) build
	$(CONFIGURE)
	cmake --build build -j $(JOBS) --target spurcast

demo: all
	@$(PACKAGES) report
	build/spurcast run configs/immobilizer.yaml
	build/spurcast report results/immobilizer

test:
	@$(PACKAGES) build report test package
	$(CONFIGURE) -DSPURCAST_TESTS=ON
	cmake --build build -j $(JOBS)
	ctest --test-dir build -j $(JOBS) --output-on-failure

bench: all
	@$(PACKAGES) report bench
	$(PYTHON) -B -m bench $(ONLY)

docs: all
	build/spurcast describe --markdown > docs/reference.md

revisions: all
	$(PYTHON) -B -m tests.revisions

lint:
	@$(PACKAGES) build report test lint
	$(CONFIGURE) -DSPURCAST_TESTS=ON
	.ci/lint $(JOBS)

portability:
	@$(PACKAGES) build portability
	.ci/portability $(JOBS)

# clang instruments the code in about half of GCC's time, and so CI also builds with both compilers.
sanitize:
	@$(PACKAGES) build report test sanitize
	cmake -S . -B build-sanitize -G Ninja --log-level=WARNING -DCMAKE_BUILD_TYPE=Sanitize \
	  -DSPURCAST_TESTS=ON -DSPURCAST_SANITIZE=ON -DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++ \
	  -DCMAKE_EXE_LINKER_FLAGS=-fuse-ld=lld
	cmake --build build-sanitize -j $(JOBS)
	ctest --test-dir build-sanitize -j $(JOBS) -L 'unit|jobs' --output-on-failure

kills: all
	@$(PACKAGES) report test
	$(PYTHON) -B -m tests.kills $(or $(KILLS),200)

fuzz:
	@$(PACKAGES) build fuzz
	tests/fuzz/run $(or $(SECONDS),60)

package: all
	@$(PACKAGES) package
	cd build && cpack
