/* `text` and `banner`. */
#include "brspec/text.h"
#include "sections.h"

void section_text(struct job *job)
{
    /* A banner is all heading. It comes here only for its `when`. */
    if (job->step->kind == STEP_BANNER)
        return;

    AUTO_FREE char *text = job_expand(job, job->step->text, TEMPLATE_TEXT);
    job_write(job, text, strlen(text));
}
