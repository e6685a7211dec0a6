# Each target sets up its own environment under $(ENVS). All it needs is Python and a C++17 compiler.
PYTHON ?= python3
ENVS ?= .venvs
envs := $(abspath $(ENVS))
kernels := $(shell find mv_backend/kernels -name '*.[ch]pp' -o -name CMakeLists.txt)

.PHONY: help demo test lint docs sanitize lowest arm windows macos benchmark clean

help:
	@echo "make demo                   find and draw the holes of 100,000 generated points"
	@echo "make test [ARGS='-k rips']  run the tests"
	@echo "make lint                   check style, the format of the C++, types and the direction of imports"
	@echo "make docs                   build the manual into site/"
	@echo "make sanitize               run the kernels' tests under AddressSanitizer and UBSan (Linux, gcc)"
	@echo "make lowest [WHEEL=file]    run the main tests on the lowest version of each dependency (Python 3.10, 3.11)"
	@echo "make arm [ARGS=tests]       compile for aarch64, and test under qemu for the same bits as here"
	@echo "make windows [ARGS=tests]   compile with MinGW, and test under Wine for the same bits as here"
	@echo "make macos                  compile against the headers of macOS on ARM"
	@echo "make benchmark DATA=folder  run every benchmark; the folder holds the public data sets"
	@echo "make clean                  remove the environments and all that was built"

demo: $(envs)/demo/installed
	$(envs)/demo/bin/python examples/quickstart.py

test: $(envs)/test/installed
	$(envs)/test/bin/python -m pytest --timeout=600 $(ARGS)

docs: $(envs)/test/installed
	$(envs)/test/bin/mkdocs build --strict

benchmark: $(envs)/benchmark/installed
	$(envs)/benchmark/bin/python benchmarks/run.py $(if $(DATA),--data "$(DATA)") $(ARGS)

# mypy and import-linter read a copy laid out as it is installed, with adapters/ inside the package.
# Empty files stand in for the compiled modules, which import-linter would otherwise take for the package.
lint: $(envs)/lint/ready
	$(envs)/lint/bin/ruff check .
	$(envs)/lint/bin/ruff format --check .
	@$(envs)/lint/bin/clang-format --dry-run --Werror $(filter %pp,$(kernels))
	rm -rf build/layout/mv_backend && mkdir -p build/layout
	cp -R pyproject.toml mv_backend build/layout/ && cp -R adapters build/layout/mv_backend/
	cd build/layout && $(envs)/lint/bin/mypy
	cd build/layout && for stub in mv_backend/kernels/*.pyi; do touch $${stub%i}; done && $(envs)/lint/bin/lint-imports --no-logo

# Python is not built with the sanitizer, so its runtime is preloaded, with the C++ one whose `throw` it wraps.
# Python leaks at exit by design. pytest must leave the real stderr alone, or an abort would lose its report.
# Recording where each block was allocated is slow. For that, set ASAN_OPTIONS=malloc_context_size=30.
sanitize: $(envs)/sanitize/installed
	LD_PRELOAD="$$(g++ -print-file-name=libasan.so) $$(g++ -print-file-name=libstdc++.so)" \
	ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1:malloc_context_size=0:quarantine_size_mb=64:$$ASAN_OPTIONS \
	UBSAN_OPTIONS=print_stacktrace=1 \
	$(envs)/sanitize/bin/python -m pytest -n 2 --timeout=600 --capture=sys -m "not caps_memory" \
		$(or $(ARGS),tests/engine tests/barcode tests/cycles tests/learning tests/diagrams tests/maps tests/machines/test_units.py)

# The bounds come from pyproject.toml. Given a wheel of the package, this compiles nothing.
# Newer pyparsing warns of how the lowest Matplotlib calls it, and the tests of plots allow no warning.
# `pytest` is run as a script, so that the checkout stays off the search path.
lowest: $(envs)/lowest/created
	$(<D)/bin/python -m pip install -qq "tomli; python_version < '3.11'"
	$(<D)/bin/python .ci/lowest.py > $(<D)/lowest.txt
	$(<D)/bin/python -m pip install -qq -r $(<D)/lowest.txt --group test-base "pyparsing<3.3"
	$(<D)/bin/python -m pip install -qq --no-deps --force-reinstall $(or $(WHEEL),.)
	$(<D)/bin/pytest --timeout=600 $(or $(ARGS),$(lowest_tests))

# Between them, these use every dependency. The file left out compares with transformers that GUDHI 3.11 lacks.
lowest_tests := tests/files tests/adapters --ignore=tests/adapters/test_sklearn_adapters.py \
	tests/engine/test_diagrams.py tests/engine/test_covers.py \
	tests/engine/test_refusals.py tests/barcode/test_barcode_interface.py tests/plot \
	tests/spectral/test_spectral_examples.py tests/scale/test_progress.py tests/scale/test_workers_on_dask.py

# These three need x86-64 Linux and micromamba, and name the Debian packages that are missing.
arm windows: $(envs)/test/installed
	.ci/cross $@ $(envs)/$@ build
	$(envs)/test/bin/python tests/machines/digests.py > $(envs)/$@/digests.txt
	.ci/cross $@ $(envs)/$@ python tests/machines/digests.py $(envs)/$@/digests.txt
	.ci/cross $@ $(envs)/$@ test $(or $(ARGS),$(kernel_tests))

# Emulation is slow, so these are the tests that reach most of the kernels in the least time.
# Neither build has AVX2 to turn off.
kernel_tests := tests/machines tests/barcode/test_algebra_kernels.py \
	$(addprefix tests/engine/test_,methods.py delaunay_predicates.py fast_paths.py lent_threads.py) \
	-k "not without_avx2 and not without_vector_instructions"

macos:
	.ci/cross $@ $(envs)/$@ build

clean:
	rm -rf $(addprefix $(envs)/,demo test lint sanitize lowest benchmark arm windows macos) build dist site

# What each environment holds. Installs are editable, so only a change to the kernels calls for another.
install_demo := -e ".[plot]"
install_test := -e ".[all]" --group test --group docs
install_benchmark := -e . --group benchmark
install_sanitize := -e ".[all]" --group test pytest-xdist -C cmake.define.MV_SANITIZE=ON \
	-C cmake.define.CMAKE_CXX_COMPILER=g++ -C cmake.build-type=RelWithDebInfo -C install.strip=false

.PRECIOUS: $(envs)/%/created
$(envs)/%/created:
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install -qq "pip>=25.1"
	touch $@

# The build tools and the objects stay in the environment, so an edit compiles only what depends on it.
$(envs)/%/installed: $(envs)/%/created pyproject.toml $(kernels)
	@echo "Installing the dependencies and compiling the kernels; the first time takes a few minutes."
	$(@D)/bin/python -m pip install -qq --group build
	PATH="$(@D)/bin:$$PATH" $(@D)/bin/python -m pip install -qq --no-build-isolation -C build-dir=$(@D)/build $(install_$*)
	touch $@

$(envs)/lint/ready: $(envs)/lint/created pyproject.toml
	$(@D)/bin/python -m pip install -qq --group lint
	touch $@
