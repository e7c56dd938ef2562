/* Which files the overlay folders hold, and whether root can trust them. */
#include <limits.h>

#include "brspec/isolate.h"
#include "brspec/path.h"
#include "brspec/text.h"
#include "loader.h"

#define FOLDER_TIMEOUT (2 * SEC)

bool drop_ins_need_trust(const struct spec_request *request)
{
    return geteuid() == 0 && request->drop_ins == DROP_INS_ALL;
}

static int check_one_name(const char *path, const struct stat *info, struct error *error)
{
    bool sticky_folder = S_ISDIR(info->st_mode) && (info->st_mode & S_ISVTX);

    if (info->st_uid != 0)
        return error_set(error, -EPERM, "unsafe: %s is owned by uid %ju, not by root", path,
                         (uintmax_t)info->st_uid);
    if ((info->st_mode & (S_IWGRP | S_IWOTH)) && !S_ISLNK(info->st_mode) && !sticky_folder &&
        !text_equal(path, "/dev/null"))
        return error_set(error, -EPERM, "unsafe: %s is writable by other users than root", path);
    return 0;
}

/* Goes down from "/", so each name that passes is out of other users' reach for good. `here` has
 * no links in it. */
static int check_names(char **here, const char *path, unsigned *links, struct error *error)
{
    AUTO_FREE char *names = xasprintf("./%s", path);
    char *rest;

    if (path[0] == '/') {
        free(*here);
        *here = xstrdup("/");
    }
    for (char *name = strtok_r(names, "/", &rest); name; name = strtok_r(NULL, "/", &rest)) {
        AUTO_FREE char *joined = path_join(*here, name);
        AUTO_FREE char *next = path_absolute(joined);
        AUTO_FREE char *target = xcalloc(PATH_MAX, 1);
        struct stat info;

        if (lstat(next, &info) < 0 ||
            (S_ISLNK(info.st_mode) && readlink(next, target, PATH_MAX - 1) < 0))
            return error_system(error, last_error(), "cannot read %s", next);

        int result = check_one_name(next, &info, error);
        if (result == 0 && S_ISLNK(info.st_mode))
            result = ++*links > MOST_LINKS ? error_system(error, -ELOOP, "cannot read %s", next)
                                           : check_names(here, target, links, error);
        if (result < 0)
            return result;
        if (!S_ISLNK(info.st_mode)) {
            free(*here);
            *here = xstrdup(next);
        }
    }
    return 0;
}

int check_only_root_can_change(const char *path, struct error *error)
{
    AUTO_FREE char *current = path_absolute(".");
    AUTO_FREE char *whole = path[0] == '/' ? xstrdup(path) : path_join(current, path);
    AUTO_FREE char *here = xstrdup("/");
    unsigned links = 0;

    return check_names(&here, whole, &links, error);
}

struct search {
    const struct spec_request *request;
    struct arena *arena;
    struct map paths; /* by file name: the latest folder's */
    struct strv names;
    struct drop_in_list found;
};

static void add_problem(struct search *search, const char *path, const char *problem)
{
    ARENA_PUSH(search->arena, search->found.items, search->found.count,
               (struct drop_in){arena_strdup(search->arena, path),
                                arena_strdup(search->arena, problem), true});
}

static bool is_drop_in_name(const char *name)
{
    return name[0] != '.' && (ends_with(name, ".yaml") || ends_with(name, ".yml"));
}

/* Touches all that loading the folder's files will. */
static int try_folder(const void *folder)
{
    AUTO_STRV struct strv names = {0};
    AUTO_CLOSE int fd = open(folder, O_PATH | O_DIRECTORY | O_CLOEXEC);

    if (fd < 0 || list_folder(fd, &names) < 0)
        return 0;
    for (size_t i = 0; i < names.count; i++) {
        AUTO_BUF struct buf content = {0};
        struct stat info;

        if (is_drop_in_name(names.items[i]) && fstatat(fd, names.items[i], &info, 0) == 0 &&
            S_ISREG(info.st_mode))
            (void)read_file_at(fd, names.items[i], YAML_MOST_BYTES, &content);
    }
    return 0;
}

static void search_folder(struct search *search, const char *folder, bool must_exist)
{
    AUTO_BUF struct buf nothing = {0};

    /* A vendor's partition may be the very thing that hangs. */
    if (isolate_call(try_folder, folder, FOLDER_TIMEOUT, &nothing) == -ETIMEDOUT) {
        add_problem(search, folder, "the overlay folder does not answer");
        return;
    }

    AUTO_STRV struct strv names = {0};
    AUTO_CLOSE int fd = open(folder, O_PATH | O_DIRECTORY | O_CLOEXEC);
    int result = fd < 0 ? last_error() : list_folder(fd, &names);
    struct error error;

    if (result < 0 && (must_exist || result != -ENOENT)) {
        error_system(&error, result, "cannot read the overlay folder");
        add_problem(search, folder, error.message);
    }
    for (size_t i = 0; i < names.count; i++) {
        const char *name = names.items[i];
        AUTO_FREE char *path = path_join(folder, name);

        if (!is_drop_in_name(name))
            continue;
        /* Before it can mask anything. */
        if (drop_ins_need_trust(search->request) && check_only_root_can_change(path, &error) < 0) {
            add_problem(search, path, error.message);
            continue;
        }
        if (!map_get(&search->paths, name))
            strv_add(&search->names, name);
        map_put(&search->paths, name, arena_strdup(search->arena, path));
    }
}

static void search_spec_folders(struct search *search, const struct loader *loader)
{
    struct scope scope = {.vars = &loader->spec->vars};

    for (size_t i = 0; i < loader->file_count; i++) {
        const struct texts *folders = &loader->files[i]->document.overlay_dirs;

        for (size_t j = 0; j < folders->count; j++) {
            AUTO_FREE char *folder = template_expand(folders->items[j], &scope, TEMPLATE_TEXT);

            search_folder(search, folder, false);
        }
    }
}

static bool is_link_to_null(const char *path)
{
    AUTO_FREE char *target = realpath(path, NULL);

    return target && text_equal(target, "/dev/null");
}

struct drop_in_list find_drop_ins(struct loader *loader, struct arena *arena)
{
    const struct spec_request *request = loader->request;
    struct search search = {request, arena};

    if (request->drop_ins == DROP_INS_ALL)
        search_spec_folders(&search, loader);
    for (size_t i = 0; request->drop_ins != DROP_INS_NONE && i < request->overlay_dirs.count; i++)
        search_folder(&search, request->overlay_dirs.items[i], true);

    strv_sort(&search.names);
    for (size_t i = 0; i < search.names.count; i++) {
        const char *path = map_get(&search.paths, search.names.items[i]);

        if (!is_link_to_null(path))
            ARENA_PUSH(arena, search.found.items, search.found.count, (struct drop_in){path});
    }
    map_free(&search.paths);
    strv_free(&search.names);
    return search.found;
}
