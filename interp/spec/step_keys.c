/* Every key that a step can have. docs/spec.md must name each one, and a test sees to that. */
#include "language.h"

#define STEP(field) offsetof(struct step, field)
#define LOOP(field) offsetof(struct loop, field)
#define CHOICES(...) ((const char *const[]){__VA_ARGS__, NULL})

#define SECTIONS ((1U << STEP_KINDS) - 1)
#define COLLECTING (KIND(DROP_ROOT) - 1)
#define HOOKS (VARIANT_HOOK_COMMAND | VARIANT_HOOK_SHELL)
#define PROCESS_LOOPS (KIND(FOR_EACH_PID) | KIND(FOR_EACH_TID))
#define LOOPS (PROCESS_LOOPS | KIND(FOR_EACH_LINE))
#define PROGRAMS (KIND(COMMAND) | KIND(SHELL) | HOOKS)

static const char *const stderr_modes[] = {"keep", "drop", NULL};
static const char *const ends[] = {"tail", "head", NULL};

/* clang-format off */
const struct key step_keys[] = {
    {"id", &type_id, STEP(id),
     "The step's name in needs, overlays, --only and the manifest", SECTIONS},
    {"title", &type_template, STEP(title), "The heading in the report", COLLECTING | HOOKS},

    {"command", &type_argv, STEP(action.argv),
     "A program and its arguments; no shell runs", KIND(COMMAND) | VARIANT_HOOK_COMMAND},
    {"shell", &type_text, STEP(action.script),
     "A script for sh -c; variables reach it in its environment", KIND(SHELL) | VARIANT_HOOK_SHELL},
    {"file", &type_globs, STEP(action.paths), "Files to collect; globs are allowed", KIND(FILE)},
    {"dir", &type_globs, STEP(action.paths), "Folders whose files are collected", KIND(DIR)},
    {"logcat", &type_choices, STEP(logcat.buffers), "Android log buffers", KIND(LOGCAT),
     CHOICES("main", "radio", "events", "system", "crash", "stats", "security", "kernel", "all")},
    {"for_each_pid", &type_loop, STEP(loop), "An action for each process", KIND(FOR_EACH_PID)},
    {"for_each_tid", &type_loop, STEP(loop), "An action for each thread", KIND(FOR_EACH_TID)},
    {"for_each_line", &type_loop, STEP(loop),
     "An action for each line of a file or of a command's output", KIND(FOR_EACH_LINE)},
    {"builtin", &type_choice, STEP(builtin), "A collector that needs no program", KIND(BUILTIN),
     CHOICES("dmesg", "wait_channels", "process_times", "block_stats", "properties")},
    {"dropbox", &type_globs, STEP(selection.include), "Tags of DropBox records", KIND(DROPBOX)},
    {"text", &type_literal, STEP(text), "Literal text", KIND(TEXT)},
    {"banner", &type_template, STEP(text), "A == heading over the sections after it", KIND(BANNER)},
    {"drop_root", &type_drop, STEP(drop), "Later steps run as this user", KIND(DROP_ROOT)},
    {"consent", &type_template, STEP(consent.question),
     "A question that must get a yes before the guarded steps start", KIND(CONSENT)},
    {"barrier", &type_bool, STEP(barrier), "Later steps wait for all earlier ones", KIND(BARRIER)},

    {"env", &type_env, STEP(action.env),
     "Environment variables for its programs", PROGRAMS | LOOPS | KIND(LOGCAT)},
    {"stderr", &type_choice, STEP(action.stderr_mode),
     "Whether standard error is kept", PROGRAMS, stderr_modes},
    {"first", &type_bool, STEP(action.first), "Only the first path that exists", KIND(FILE)},
    {"inline", &type_bool, STEP(action.inlined), "In the main entry, rather than under FS/",
     KIND(FILE) | KIND(DIR) | KIND(DROPBOX)},
    {"keep", &type_choice, STEP(action.keep),
     "Which end of an oversize file is kept", KIND(FILE) | KIND(DIR), ends},
    {"glob", &type_globs, STEP(selection.include), "Only files that match", KIND(DIR)},
    {"exclude", &type_globs, STEP(selection.exclude),
     "Not the files, folders or tags that match", KIND(DIR) | KIND(DROPBOX)},
    {"recursive", &type_bool, STEP(selection.recursive), "Look in subfolders too", KIND(DIR)},
    {"newest", &type_count, STEP(selection.newest),
     "Only this many, the newest", KIND(DIR) | KIND(DROPBOX)},
    {"max_age", &type_duration, STEP(selection.max_age), "Nothing older", KIND(DIR) | KIND(DROPBOX)},
    {"max_files", &type_count, STEP(selection.max_files), "Stop after this many files", KIND(DIR)},
    {"store", &type_template, STEP(store), "The DropBox's folder", KIND(DROPBOX)},
    {"filter", &type_templates, STEP(logcat.filters), "logcat filter specs", KIND(LOGCAT)},
    {"tail", &type_count, STEP(logcat.tail), "Only the last records", KIND(LOGCAT)},
    {"since", &type_since, STEP(logcat.since),
     "Only records this recent, or since 'start' of the run", KIND(LOGCAT)},
    {"socket", &type_template, STEP(logcat.socket), "logd's reader socket", KIND(LOGCAT)},
    {"capture", &type_template, STEP(logcat.capture), "A logcat -B file to decode", KIND(LOGCAT)},
    {"event_tags", &type_template, STEP(logcat.event_tags), "Event tag names", KIND(LOGCAT)},
    {"guards", &type_texts, STEP(consent.guards),
     "Ids or tags of the later steps that need a yes; by default all", KIND(CONSENT)},
    {"on_deny", &type_choice, STEP(consent.on_deny),
     "What a no does", KIND(CONSENT), CHOICES("abort", "skip")},

    {"shown_as", &type_literal, STEP(shown_as),
     "What the heading shows in place of the command or path", COLLECTING},
    {"entry", &type_entry, STEP(action.entry),
     "A zip entry that gets the output, byte for byte", COLLECTING & ~KIND(BANNER)},
    {"tags", &type_tags, STEP(tags), "Names for --only, --skip and guards", SECTIONS},
    {"timeout", &type_duration, STEP(timeout),
     "When the step gets SIGTERM", COLLECTING | HOOKS | KIND(CONSENT)},
    {"grace", &type_delay, STEP(grace), "From SIGTERM to SIGKILL", COLLECTING | HOOKS},
    {"max_bytes", &type_size, STEP(max_bytes), "The most of one file or output", COLLECTING},
    {"when", &type_condition, STEP(when), "Only if all these tests hold", COLLECTING | HOOKS},
    {"unless", &type_condition, STEP(unless), "Not if all these tests hold", COLLECTING | HOOKS},
    {"root", &type_bool, STEP(root), "Needs root, and is skipped without it", COLLECTING | HOOKS},
    {"user", &type_template, STEP(user), "Run just this step as that user", COLLECTING},
    {"redact", &type_bool, STEP(redact), "False stores the output as it is", COLLECTING},
    {"required", &type_bool, STEP(required), "Exit with 3 unless it ends ok", COLLECTING},
    {"needs", &type_texts, STEP(needs), "Ids of steps that must have ended first", SECTIONS},
    {"before", &type_text, STEP(before), "Place it before the step with this id", SECTIONS},
    {"after", &type_text, STEP(after), "Place it after the step with this id", SECTIONS},
    {0},
};

const struct key loop_keys[] = {
    {"from", &type_mapping, LOOP(from), "Where the lines come from", KIND(FOR_EACH_LINE),
     &(const struct nested){source_keys}},
    {"match", &type_regex, LOOP(match),
     "Only lines that match; its groups are ${1} and so on", KIND(FOR_EACH_LINE)},
    {"name", &type_globs, LOOP(filter.name), "Only processes of this name", PROCESS_LOOPS},
    {"exe", &type_globs, LOOP(filter.exe), "Only processes of this program", PROCESS_LOOPS},
    {"cmdline", &type_globs, LOOP(filter.cmdline), "Only this command line", PROCESS_LOOPS},
    {"not_name", &type_globs, LOOP(filter.not_name), "Not processes of this name", PROCESS_LOOPS},
    {"not_cmdline", &type_globs, LOOP(filter.not_cmdline), "Not this command line", PROCESS_LOOPS},
    {"uid", &type_templates, LOOP(filter.users), "Only processes of these users", PROCESS_LOOPS},
    {"kernel_threads", &type_bool, LOOP(filter.kernel_threads), "Kernel threads too", PROCESS_LOOPS},
    {"unique_ns", &type_namespace, LOOP(filter.unique_ns),
     "Only the first process of each namespace of this type", PROCESS_LOOPS,
     CHOICES("mnt", "net", "pid", "user", "ipc", "uts", "cgroup", "time")},

    {"file", &type_globs, LOOP(action.paths), "Files to collect for each"},
    {"command", &type_argv, LOOP(action.argv), "A program to run for each"},
    {"shell", &type_text, LOOP(action.script), "A script to run for each"},
    {"signal", &type_signal, LOOP(action.signal), "A signal to send to each", PROCESS_LOOPS},
    {"collect", &type_template, LOOP(action.collect),
     "The file that the process writes on that signal", PROCESS_LOOPS},
    {"preserve", &type_bool, LOOP(action.preserve),
     "Leave that file as it was before the signal", PROCESS_LOOPS},

    {"title", &type_template, LOOP(title), "The heading of each item"},
    {"heading", &type_bool, LOOP(heading), "False leaves the items' headings out"},
    {"env", &type_env, LOOP(action.env), "More environment variables for each"},
    {"stderr", &type_choice, LOOP(action.stderr_mode), "Whether standard error is kept", 0, stderr_modes},
    {"first", &type_bool, LOOP(action.first), "Only the first path that exists"},
    {"inline", &type_bool, LOOP(action.inlined), "In the main entry, rather than under FS/"},
    {"keep", &type_choice, LOOP(action.keep), "Which end of an oversize file is kept", 0, ends},
    {"entry", &type_entry, LOOP(action.entry), "The zip entry of each item"},
    {"each_timeout", &type_duration, LOOP(each_timeout), "The timeout of each item"},
    {"max_failures", &type_count, LOOP(max_failures), "Stop after this many failures in a row"},
    {"max_items", &type_count, LOOP(max_items), "Stop after this many items"},
    {0},
};

const struct key source_keys[] = {
    {"command", &type_argv, offsetof(struct action, argv), "A program whose output is read"},
    {"shell", &type_text, offsetof(struct action, script), "A script whose output is read"},
    {"file", &type_globs, offsetof(struct action, paths), "Files that are read"},
    {0},
};

const struct key drop_keys[] = {
    {"user", &type_template, offsetof(struct drop, user), "A name or a number"},
    {"groups", &type_templates, offsetof(struct drop, groups), "The only supplementary groups"},
    {"keep_caps", &type_caps, offsetof(struct drop, keep_caps), "The only capabilities"},
    {"no_new_privs", &type_bool, offsetof(struct drop, no_new_privs),
     "False lets set-uid programs and SELinux transitions work"},
    {0},
};

const struct key condition_keys[] = {
    {"exists", &type_globs, offsetof(struct condition, exists), "These paths exist"},
    {"program", &type_templates, offsetof(struct condition, programs), "These programs are on PATH"},
    {"os", &type_choices, offsetof(struct condition, systems), "The system", 0,
     CHOICES("android", "linux")},
    {"prop", &type_matches, offsetof(struct condition, props), "Each property has one of its values"},
    {"var", &type_matches, offsetof(struct condition, vars), "Each variable has one of its values"},
    {0},
};
/* clang-format on */
