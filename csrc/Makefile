# Builds and runs the C tests, with no Python: make -C csrc test
# For another processor, add for instance
#   CC=aarch64-linux-gnu-gcc LDFLAGS=-static RUNNER=qemu-aarch64 BUILD=../build/aarch64
CFLAGS ?= -O2
BUILD ?= ../build/csrc
RUNNER ?=

TEST_DIR := ../tests/csrc
# The floating-point flags are those of setup.py.
COMPILE := $(CC) -std=c11 -Wall -Wextra -Werror -ffp-contract=off -fno-math-errno \
	-I. -Iinclude $(CPPFLAGS) $(CFLAGS)
ifneq ($(findstring mingw,$(shell $(CC) -dumpmachine)),)
# The tests set the environment in POSIX's way.
TEST_FLAGS := '-Dsetenv(name,value,replace)=_putenv_s(name,value)' \
	'-Dunsetenv(name)=_putenv_s(name,"")'
EXE := .exe
endif

below = $(foreach entry,$(wildcard $1*),$(call below,$(entry)/) $(filter %.c,$(entry)))
CORE := $(patsubst %.c,$(BUILD)/core/%.o,$(call below,))
TESTS := $(patsubst $(TEST_DIR)/%.c,$(BUILD)/tests/%.o,$(wildcard $(TEST_DIR)/*.c))
# Files named test_*.c and print_*.c are programs. All of them link the other files.
MAINS := $(filter $(BUILD)/tests/test_% $(BUILD)/tests/print_%,$(TESTS))
PROGRAMS := $(MAINS:$(BUILD)/tests/%.o=$(BUILD)/%)
RUNS := $(patsubst $(BUILD)/%,run-%,$(filter $(BUILD)/test_%,$(PROGRAMS)))

.PHONY: all test force $(RUNS)
all: $(PROGRAMS)
test: $(RUNS)

$(RUNS): run-%: $(BUILD)/%
	$(RUNNER) $(abspath $<)$(EXE)

$(PROGRAMS): $(BUILD)/%: $(BUILD)/tests/%.o $(filter-out $(MAINS),$(TESTS)) $(CORE)
	$(CC) $(CFLAGS) $(LDFLAGS) $^ -lm $(LDLIBS) -o $@

$(BUILD)/core/%.o: %.c $(BUILD)/flags
	@mkdir -p $(@D)
	$(COMPILE) -MMD -MP -c $< -o $@

$(BUILD)/tests/%.o: $(TEST_DIR)/%.c $(BUILD)/flags
	@mkdir -p $(@D)
	$(COMPILE) $(TEST_FLAGS) -MMD -MP -c $< -o $@

# Rewritten only when the compiler or its flags change, which then rebuilds everything.
$(BUILD)/flags: force
	@mkdir -p $(@D)
	@echo '$(COMPILE) $(LDFLAGS)' | cmp -s - $@ || echo '$(COMPILE) $(LDFLAGS)' >$@

-include $(CORE:.o=.d) $(TESTS:.o=.d)
