# Android's own log formatter, which Debian keeps apart from the other libraries.

LIBLOG_INCLUDES := -isystem /usr/include/android
LIBLOG_FOLDER = /usr/lib/$(shell $(CC) -print-multiarch)/android

TEST_INCLUDES += $(LIBLOG_INCLUDES)
$(BUILD)/tests/helpers/liblog_format: TEST_LIBS = $(LIBLOG_INCLUDES) -L$(LIBLOG_FOLDER) \
	-Wl,-rpath,$(LIBLOG_FOLDER) -llog
