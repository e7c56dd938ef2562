# The tests in a Debian guest under qemu. ARGS goes to pytest.

.PHONY: test-guest bench-guest

test-guest:
	@tools/need-packages build test guest
	@$(MAKE) -s -j$(JOBS) all
	@$(PYTHON) tests/run.py $(BUILD) --guest $(ARGS)

bench-guest:
	@tools/need-packages build test guest
	@$(MAKE) -s -j$(JOBS) all
	@BRSPEC_BUILD=$(BUILD) $(PYTHON) -B tests/guest/against_sos.py
