#pragma once

#include "brspec/macros.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
