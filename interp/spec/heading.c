/* How a step is named in the report. */
#include "brspec/plan.h"
#include "brspec/text.h"
#include "language.h"

static char *join_expanded(const struct texts *templates, const struct scope *scope,
                           const char *separator)
{
    AUTO_STRV struct strv words = {0};

    for (size_t i = 0; i < templates->count; i++)
        strv_take(&words, template_expand(templates->items[i], scope, TEMPLATE_TEXT));
    return strv_join(&words, separator);
}

static char *trimmed(const char *script)
{
    size_t len = strlen(script += strspn(script, " \t\n"));

    while (len > 0 && strchr(" \t\n", script[len - 1]))
        len--;
    return xstrndup(script, len);
}

char *task_summary(const struct task *task, const struct scope *scope)
{
    const struct step *step = task->step;

    if (step->action.script)
        return trimmed(step->action.script);
    if (step->action.argv.count > 0)
        return join_expanded(&step->action.argv, scope, " ");
    if (step->action.paths.count > 0)
        return join_expanded(&step->action.paths, scope, ", ");

    AUTO_JSON json_t *keys = step_to_json(step);
    const json_t *value = json_object_get(keys, step_kind_name(step->kind));
    if (json_is_string(value))
        return template_expand(json_string_value(value), scope, TEMPLATE_TEXT);
    return must_exist(json_dumps(value, JSON_ENCODE_ANY));
}

char *task_detail(const struct task *task, const struct scope *scope)
{
    static const char *const builtins[] = {
        [BUILTIN_DMESG] = "dmesg",
        [BUILTIN_WAIT_CHANNELS] = "",
        [BUILTIN_PROCESS_TIMES] = "pid cmd user system iowait+percentage",
        [BUILTIN_BLOCK_STATS] = "",
        [BUILTIN_PROPERTIES] = "getprop",
    };
    const struct step *step = task->step;

    if (step->shown_as)
        return template_expand(step->shown_as, scope, TEMPLATE_TEXT);
    switch (step->kind) {
    case STEP_COMMAND:
    case STEP_SHELL:
    case STEP_FILE:
    case STEP_DIR:
        return task_summary(task, scope);
    case STEP_BUILTIN:
        /* dumpstate has these in the title, and so may a spec. */
        return xstrdup(ends_with(task->title, ")") ? "" : builtins[step->builtin]);
    default:
        return xstrdup("");
    }
}

char *heading_text(const char *title, const char *detail)
{
    struct buf heading = {0};

    title += strspn(title, " ");
    /* ChkBugReport crashes on a heading that is empty or starts with a bracket. */
    if (!*title || *title == '(')
        buf_add_text(&heading, *title ? "SECTION " : "SECTION");
    buf_add_text(&heading, title);
    if (detail && *detail) {
        buf_add_text(&heading, " (");
        buf_add_text(&heading, detail);
        buf_add_char(&heading, ')');
    }
    return buf_take(&heading);
}
