#include <signal.h>
#include <stdio.h>

#include "brspec/cli.h"
#include "brspec/fd.h"
#include "brspec/text.h"

/* A command is listed once its file is linked in. */
#pragma weak command_run
#pragma weak command_check
#pragma weak command_spec
#pragma weak command_schema
#pragma weak command_ls
#pragma weak command_cat
#pragma weak command_verify
#pragma weak command_html
#pragma weak command_logcat
#pragma weak command_dumpstate
#pragma weak command_bugreportz
#pragma weak command_bugreport
#pragma weak command_dropbox

static const struct command *commands[] = {
    &command_run,        &command_check,
    &command_spec,       &command_schema,
    &command_ls,         &command_cat,
    &command_verify,     &command_html,
    &command_logcat,     &command_dumpstate,
    &command_bugreportz, &command_bugreport,
    &command_dropbox,    NULL,
};

/* Android starts these by their own names, so a link to brspec can stand in for them. */
static const struct command *const android_programs[] = {
    &command_dumpstate,
    &command_bugreportz,
    &command_bugreport,
};

static const struct command brspec = {
    .name = "",
    .operands = "COMMAND [ARGUMENT...]",
    .summary = "Collects a bugreport, as a YAML spec describes it.",
    .options =
        (const struct cli_option[]){{CLI_LONG_ONLY, "version", NULL, "Show the version"}, {0}},
    .subcommands = commands,
};

static int dispatch(int argc, char **argv)
{
    size_t linked = 0;

    for (size_t i = 0; i < ARRAY_LEN(commands); i++)
        if (commands[i])
            commands[linked++] = commands[i];
    commands[linked] = NULL;

    for (size_t i = 0; argc > 0 && i < ARRAY_LEN(android_programs); i++)
        if (android_programs[i] && text_equal(base_name(argv[0]), android_programs[i]->name))
            return cli_run(android_programs[i], argc, argv);
    if (argc == 2 && text_equal(argv[1], "--version")) {
        puts("brspec " BRSPEC_VERSION);
        return EXIT_OK;
    }
    return cli_run(&brspec, argc, argv);
}

int main(int argc, char **argv)
{
    /* An ignored SIGCHLD survives exec, and would take our children's statuses away. */
    if (open_standard_fds() < 0 || signal(SIGCHLD, SIG_DFL) == SIG_ERR)
        return EXIT_NO_REPORT;

    int status = dispatch(argc, argv);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        log_error("cannot write to standard output: %s", strerror(errno));
        return status == EXIT_OK ? EXIT_NO_REPORT : status;
    }
    return status;
}
