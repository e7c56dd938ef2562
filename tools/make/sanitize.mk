# The suite under sanitizers, and the fuzzers. Each has a build folder of its own.

ASAN_FLAGS := -O1 -g -fno-omit-frame-pointer -fsanitize=address,undefined -fno-sanitize-recover=all
TSAN_FLAGS := -O1 -g -fsanitize=thread
FUZZ_TARGETS ?= $(basename $(notdir $(wildcard tests/fuzz/*.c)))
FUZZ_SECONDS ?= 3

.PHONY: test-asan test-tsan fuzz fuzz-programs

# gcc's two runtimes share their options, such as the log's path, only when they are linked in.
test-asan:
	@tools/need-packages build test
	@$(MAKE) -s -j$(JOBS) BUILD=$(BUILD)/asan CFLAGS="$(ASAN_FLAGS)" HARDENING=-fPIE \
		LDFLAGS="-static-libasan -static-libubsan" test-programs
	@BRSPEC_SANITIZED=1 $(PYTHON) tests/run.py $(BUILD)/asan

test-tsan:
	@tools/need-packages build test
	@$(MAKE) -s -j$(JOBS) BUILD=$(BUILD)/tsan CFLAGS="$(TSAN_FLAGS)" HARDENING=-fPIE \
		$(BUILD)/tsan/brspec $(BUILD)/tsan/tests/helpers/old_kernel
	@BRSPEC_SANITIZED=1 $(PYTHON) tests/run.py $(BUILD)/tsan --no-unit -m threads

fuzz:
	@tools/need-packages build fuzz
	@$(MAKE) -s -j$(JOBS) BUILD=$(BUILD)/fuzz CC=clang HARDENING=-fPIE \
		CFLAGS="$(ASAN_FLAGS) -fsanitize=fuzzer-no-link" fuzz-programs
	@for target in $(FUZZ_TARGETS); do \
		corpus=$(BUILD)/fuzz/corpus/$$target; mkdir -p $$corpus; \
		$(BUILD)/fuzz/tests/fuzz/$$target -max_total_time=$(FUZZ_SECONDS) -timeout=20 -close_fd_mask=1 \
			-artifact_prefix=$$corpus- $$corpus tests/fuzz/seeds/$$target >$$corpus.log 2>&1 || \
			{ tail -n 40 $$corpus.log; exit 1; }; \
		echo "$$target: $$(tail -n 1 $$corpus.log)"; \
	done

fuzz-programs: $(FUZZ_TARGETS:%=$(BUILD)/tests/fuzz/%)

$(FUZZ_TARGETS:%=$(BUILD)/tests/fuzz/%): %: %.o $(BUILD)/libbrspec.a
	$(LINK) -fsanitize=fuzzer -o $@ $^ $(LIBRARY_LIBS)

-include $(wildcard $(BUILD)/tests/fuzz/*.d)
