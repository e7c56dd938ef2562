# `make bench CORPUS=FILE` takes its text from a real report; ARGS names workloads or `--runs N`.

.PHONY: bench

bench:
	@tools/need-packages build bench
	@$(MAKE) -s -j$(JOBS) all $(addprefix $(BUILD)/tests/helpers/,liblog_format crowd plain_pass)
	@$(PYTHON) -B tests/bench/bench.py --build $(BUILD) $(if $(CORPUS),--corpus "$(CORPUS)") $(ARGS)
