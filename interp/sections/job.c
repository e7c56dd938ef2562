/* From a step's kind to its code, and from what happened to its status. */
#include <stdio.h>

#include "brspec/redact.h"
#include "brspec/text.h"
#include "sections.h"

char *job_expand(const struct job *job, const char *template, enum template_use use)
{
    return template_expand(template, &job->scope, use);
}

void job_expand_all(const struct job *job, const struct texts *templates, enum template_use use,
                    struct strv *texts)
{
    for (size_t i = 0; i < templates->count; i++)
        strv_take(texts, job_expand(job, templates->items[i], use));
}

static void visit(void *job, const char *path)
{
    job_visit(job, path);
}

static bool is_wanted(struct job *job)
{
    AUTO_STRV struct strv environment = {0};

    if (!condition_needs_files(job->step))
        return true;
    environment_for(job, &job->step->action, &environment);

    AUTO_FREE char *verdict = condition_verdict(
        job->step, job->workplace->plan, environment_path(&environment), &job->workplace->policy);
    if (!verdict) {
        job_visit(job, "");
        return true;
    }
    job_set_status(job, STATUS_SKIPPED, "%s", verdict);
    job->outcome.unwanted = true;
    return false;
}

void job_run(struct job *job)
{
    const struct step *step = job->step;
    AUTO_FREE char *shown_title = redact_text(job->workplace->redactor, job->task->title);

    job->shown_title = shown_title;
    job->workplace->policy.on_visit = visit;
    job->workplace->policy.context = job;
    if (!is_wanted(job))
        return;

    job_begin_output(job);
    if (step->action.entry && !kind_of(step->kind)->handles_entry) {
        AUTO_FREE char *name = job_expand(job, step->action.entry, TEMPLATE_ENTRY);

        job_begin_entry(job, name, time(NULL), FRAME_IS_SHARED);
    }
    kind_of(step->kind)->collect(job);
    if (job->in_entry)
        job_end_entry(job, job->outcome.status == STATUS_OK ? 0 : FRAME_DROP_IF_EMPTY);
}

void job_set_status(struct job *job, enum status status, const char *format, ...)
{
    va_list args;

    va_start(args, format);
    AUTO_FREE char *reason = xvasprintf(format, args);
    va_end(args);
    job->outcome.status = status;
    copy_text(job->outcome.reason, sizeof job->outcome.reason, reason);
}

void job_truncated(struct job *job, const char *format, ...)
{
    va_list args;

    va_start(args, format);
    AUTO_FREE char *text = xvasprintf(format, args);
    va_end(args);
    job_note(job, "%s", text);
    job->outcome.truncated = true;
    if (!job->outcome.reason[0])
        copy_text(job->outcome.reason, sizeof job->outcome.reason, text);
}

void job_count(struct job *job, enum status status, const char *problem)
{
    struct tally *tally = &job->tally;
    bool is_failure = status == STATUS_FAILED || status == STATUS_TIMEOUT;

    /* A failure is more telling than a file that is not there. */
    if (status != STATUS_OK && (!tally->first_problem[0] || (is_failure && tally->failed == 0)))
        copy_text(tally->first_problem, sizeof tally->first_problem,
                  strlen(problem) < sizeof tally->first_problem ? problem : "see the main entry");
    tally->collected += status == STATUS_OK;
    tally->failed += is_failure;
    tally->timed_out += status == STATUS_TIMEOUT;
    tally->absent += status == STATUS_MISSING;
    tally->denied += status == STATUS_SKIPPED;
}

enum status job_problem(struct job *job, enum status status, const char *format, ...)
{
    va_list args;

    va_start(args, format);
    AUTO_FREE char *problem = xvasprintf(format, args);
    va_end(args);
    job_note(job, "%s", problem);
    job_count(job, status, problem);
    return status;
}

enum status job_path_error(struct job *job, const char *path, int error)
{
    AUTO_FREE char *shown = job_masked(job, path);
    AUTO_FREE char *problem = xasprintf("%s: %s", shown, path_error_text(error));
    enum status status = path_is_absent(error)  ? STATUS_MISSING
                         : error == PATH_DENIED ? STATUS_SKIPPED
                                                : STATUS_FAILED;

    job_note(job, "Error dumping %s (%s): %s", shown, job->shown_title, path_error_text(error));
    job_count(job, status, problem);
    return status;
}

void job_conclude(struct job *job)
{
    const struct tally *tally = &job->tally;
    size_t total = tally->collected + tally->failed + tally->absent + tally->denied;
    enum status failure = tally->timed_out == tally->failed ? STATUS_TIMEOUT : STATUS_FAILED;

    if (tally->failed > 0 && total > 1)
        job_set_status(job, failure, "%zu of %zu failed; the first was %s", tally->failed, total,
                       tally->first_problem);
    else if (tally->failed > 0)
        job_set_status(job, failure, "%s", tally->first_problem);
    else if (tally->collected == 0 && total > 0)
        job_set_status(job, tally->denied > 0 ? STATUS_SKIPPED : STATUS_MISSING, "%s",
                       tally->first_problem);
    else if (tally->collected < total && !job->outcome.reason[0])
        job_set_status(job, STATUS_OK, "%zu of %zu left out; the first was %s",
                       total - tally->collected, total, tally->first_problem);
}
