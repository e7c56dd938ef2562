#include <getopt.h>
#include <unistd.h>

#include "brspec/text.h"
#include "reading.h"

static bool is_named(const struct read_section *section, const char *name)
{
    AUTO_FREE char *heading =
        section->source ? xasprintf("%s (%s)", section->row.title, section->source) : NULL;

    return strcasecmp(section->row.id, name) == 0 || strcasecmp(section->row.title, name) == 0 ||
           (heading && strcasecmp(heading, name) == 0);
}

static int refuse_name(struct reading *reading, const char *name)
{
    struct suggestion guess = {.typed = name};

    for (size_t i = 0; i < reading->reader.section_count; i++) {
        suggestion_offer(&guess, reading->reader.sections[i]->row.id);
        suggestion_offer(&guess, reading->reader.sections[i]->row.title);
    }
    if (guess.best)
        return error_set(&reading->error, -ENOENT, "no section '%s'; did you mean '%s'?", name,
                         guess.best);
    return error_set(&reading->error, -ENOENT, "no section '%s'; 'brspec ls' lists them", name);
}

/* A body that is empty or short should not pass for all that there was. */
static void warn_about(const struct read_section *section)
{
    size_t count = section->row.entry_count;

    if (section->row.status != STATUS_OK)
        log_warning("%s: %s%s%s", section->row.title, status_name(section->row.status),
                    section->row.reason ? ": " : "", section->row.reason ?: "");
    if (section->row.truncated)
        log_warning("%s: it was cut short by a limit", section->row.title);
    if (count > 0)
        log_warning("%s: its output is in the zip's entry '%s'%s", section->row.title,
                    section->row.entries[0].name, count > 1 ? " and others" : "");
}

struct choice {
    struct read_section **items;
    size_t count;
};

/* A spec may have steps of one title for different machines, of which one ran. */
static struct choice choose(const struct reader *reader, const char *name)
{
    struct choice choice = {0};
    bool any_ran = false;

    for (size_t i = 0; i < reader->section_count; i++)
        any_ran |= !is_idle_step(reader->sections[i]) && is_named(reader->sections[i], name);
    for (size_t i = 0; i < reader->section_count; i++)
        if (is_named(reader->sections[i], name) && !(any_ran && is_idle_step(reader->sections[i])))
            ARRAY_PUSH(choice.items, choice.count, reader->sections[i]);
    return choice;
}

/* It may name a part of a section: a loop's item, or one service of dumpsys. */
static int choose_part(struct reading *reading, const char *name, struct choice *choice)
{
    int refusal = refuse_name(reading, name);
    struct error ignored;

    if (reader_outline_by_markers(&reading->reader, &ignored) == 0)
        *choice = choose(&reading->reader, name);
    return choice->count > 0 ? 0 : refusal;
}

static int print_sections(struct reading *reading, const char *name, bool for_terminal)
{
    struct choice choice = choose(&reading->reader, name);
    int result = choice.count > 0 ? 0 : choose_part(reading, name, &choice);

    if (result == 0)
        result = reader_copy(&reading->reader, choice.items, choice.count, stdout, for_terminal,
                             &reading->error);
    fflush(stdout);
    for (size_t i = 0; i < choice.count; i++)
        warn_about(choice.items[i]);
    free(choice.items);
    return result;
}

static int cat_main(int argc, char **argv)
{
    AUTO_READING struct reading reading = READING_INIT(&command_cat);
    bool for_terminal = isatty(STDOUT_FILENO);

    reading_next_option(&reading, argc, argv);

    int result = reading_outline(&reading, argc, argv, 2);
    if (result == 0 && optind + 1 < argc)
        result = print_sections(&reading, argv[optind + 1], for_terminal);
    else if (result == 0)
        result = reader_copy(&reading.reader, NULL, 0, stdout, for_terminal, &reading.error);
    return reading_finish(&reading, result);
}

const struct command command_cat = {
    .name = "cat",
    .operands = "REPORT [SECTION]",
    .summary = "Prints a report's main entry, or one section of it.\n"
               "SECTION is an id or a title, in any letter case; every section that has it is "
               "printed.",
    .options = (const struct cli_option[]){MAX_UNPACKED_OPTION, {0}},
    .main = cat_main,
};
