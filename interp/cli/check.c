#include "spec_options.h"

/* Signs and punctuation are no loss to an id. In UTF-8 they begin with one of these bytes. */
static bool has_letter_outside_ascii(const char *text)
{
    for (const unsigned char *at = (const unsigned char *)text; *at; at++)
        if (*at > 0xc2 && *at != 0xe2 && !(at[0] == 0xf0 && at[1] == 0x9f))
            return true;
    return false;
}

/* Such ids have been released, so they stay. But they are a poor name for an overlay to use. */
static void warn_of_poor_ids(const struct spec *spec)
{
    struct diagnostics warnings = {0};

    for (size_t i = 0; i < spec->sections.count; i++) {
        const struct step *step = spec->sections.items[i];

        if (step->id_title && has_letter_outside_ascii(step->id_title))
            diagnose(&warnings, step->at,
                     "this step's id is '%s', since an id keeps only the ASCII letters and digits "
                     "of a title; give the step an 'id' of its own",
                     step->redacted_id);
    }
    diagnostics_print(&warnings, "warning", stderr);
    diagnostics_free(&warnings);
}

static int check_main(int argc, char **argv)
{
    struct spec_request request = {.drop_ins = DROP_INS_NAMED, .strict = true};
    AUTO_SPEC struct spec *spec = NULL;
    struct error error;

    for (int key; (key = cli_next_option(&command_check, argc, argv)) != CLI_END;)
        take_spec_option(&command_check, key, &request);
    take_spec_operands(argc, argv, &request);
    if (request.specs.count == 0)
        cli_usage_error(&command_check, "no spec given");

    int result = spec_load(&request, stderr, &spec, &error);
    spec_request_free(&request);
    if (result < 0)
        return EXIT_USAGE;
    warn_of_poor_ids(spec);
    return spec_try_findings(spec, stderr) < 0 ? EXIT_USAGE : EXIT_OK;
}

const struct command command_check = {
    .name = "check",
    .operands = "SPEC...",
    .summary =
        "Validates specs, the same on any machine, and runs the examples of their findings.\n"
        "They are merged as for a run, so name an overlay after its base. Silent when all is well.",
    .options = (const struct cli_option[]){SPEC_OPTIONS, {0}},
    .main = check_main,
};
