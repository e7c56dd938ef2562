# Renews the README's summary and docs/page.png in a guest. ARGS=--reuse takes the last reports again.

.PHONY: readme

readme:
	@tools/need-packages build test guest readme
	@$(MAKE) -s -j$(JOBS) all
	@$(PYTHON) -B tests/guest/showcase.py $(BUILD) $(ARGS)
