/* Replacing a file atomically: write a draft beside it, flush it to the disk, rename it. */
#define _XOPEN_SOURCE 700

#include "io/write/output.h"

#include "io/text/memory.h"
#include "io/text/message.h"
#include "io/text/span.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_LINKS = 40, LONGEST_LINK = 4096, DRAFT_ATTEMPTS = 100 };

/* Reports errno. */
static wdro_error fail(const char *path, wdro_messages *messages) {
    return wdro_complain(messages, errno == ENOMEM ? WDRO_ERROR_MEMORY : WDRO_ERROR_IO,
                         strcmp(path, "-") == 0 ? "<stdout>" : path, WDRO_NOWHERE,
                         "cannot write the file: %s", strerror(errno));
}

/* The path of `name` as seen from the directory that holds `path`; NULL if memory ran out. */
static char *beside(const char *path, const char *name) {
    const char *slash = strrchr(path, '/');
    size_t directory = slash && name[0] != '/' ? (size_t)(slash - path) + 1 : 0;
    size_t size = directory + strlen(name) + 1;
    char *joined = WDRO_NEW(char, size);
    if (joined) {
        snprintf(joined, size, "%.*s%s", (int)directory, path, name);
    } else {
        errno = ENOMEM;
    }
    return joined;
}

/* Where a chain of symbolic links ends, whether or not a file is there yet. */
static char *follow_links(const char *path) {
    char *current = beside("", path);
    for (int links = 0; current && links < MOST_LINKS; links++) {
        char link[LONGEST_LINK];
        ssize_t size = readlink(current, link, sizeof link - 1);
        if (size < 0) {
            break;
        }
        link[size] = '\0';
        char *next = beside(current, link);
        free(current);
        current = next;
    }
    return current;
}

static bool is_file_of(const struct stat *status, FILE *stream) {
    struct stat other;
    return fstat(fileno(stream), &other) == 0 && other.st_dev == status->st_dev &&
           other.st_ino == status->st_ino;
}

/* The standard stream that the path stands for, as "-" and /dev/stdout do, or NULL. */
static FILE *standard_stream(const char *path) {
    struct stat status;
    if (strcmp(path, "-") == 0) {
        return stdout;
    }
    if (stat(path, &status) != 0) {
        return NULL;
    }
    if (is_file_of(&status, stdout)) {
        return stdout;
    }
    return is_file_of(&status, stderr) ? stderr : NULL;
}

static bool is_writable(const char *path) {
    struct stat status;
    if (stat(path, &status) == 0) {
        errno = EISDIR;
        return !S_ISDIR(status.st_mode) && access(path, W_OK) == 0;
    }
    if (errno != ENOENT || path[0] == '\0') {
        return false;
    }
    char *directory = beside(path, ".");
    bool writable = directory && access(directory, W_OK) == 0;
    free(directory);
    return writable;
}

wdro_error wdro_output_check(const char *path, wdro_messages *messages) {
    return standard_stream(path) || is_writable(path) ? WDRO_OK : fail(path, messages);
}

/* Creates an empty draft under a name that nothing has. Returns its descriptor, or -1. */
static int create_draft(Output *output) {
    for (int attempt = 0; attempt < DRAFT_ATTEMPTS; attempt++) {
        char name[64];
        snprintf(name, sizeof name, ".wdro-%ld-%d.tmp", (long)getpid(), attempt);
        char *draft = beside(output->target, name);
        int descriptor = draft ? open(draft, O_WRONLY | O_CREAT | O_EXCL, 0666) : -1;
        if (descriptor >= 0) {
            output->draft = draft;
            return descriptor;
        }
        free(draft);
        if (errno != EEXIST) {
            break;
        }
    }
    return -1;
}

/* `replaced` is the file whose permissions the draft takes, or NULL. */
static FILE *open_draft(Output *output, const struct stat *replaced) {
    output->target = follow_links(output->path);
    int descriptor = output->target ? create_draft(output) : -1;
    if (descriptor < 0) {
        return NULL;
    }
    if (replaced) {
        fchmod(descriptor, replaced->st_mode & 0777); /* some file systems have no permissions */
    }
    FILE *file = fdopen(descriptor, "w");
    if (!file) {
        close(descriptor);
    }
    return file;
}

wdro_error wdro_output_open(Output *output, const char *path, wdro_messages *messages) {
    *output = (Output){.file = standard_stream(path), .path = path};
    if (!output->file && is_writable(path)) {
        struct stat status;
        bool exists = stat(path, &status) == 0;
        bool direct = exists && (!S_ISREG(status.st_mode) || status.st_nlink == 0);
        output->file = direct ? fopen(path, "w") : open_draft(output, exists ? &status : NULL);
    }
    if (output->file) {
        return WDRO_OK;
    }
    wdro_error error = fail(path, messages);
    wdro_output_discard(output);
    return error;
}

static bool close_file(Output *output) {
    FILE *file = output->file;
    output->file = NULL;
    return !file || file == stdout || file == stderr || fclose(file) == 0;
}

wdro_error wdro_output_commit(Output *output, wdro_messages *messages) {
    bool written = fflush(output->file) == 0 && !ferror(output->file) &&
                   (!output->draft || fsync(fileno(output->file)) == 0 || errno == EINVAL) &&
                   close_file(output) &&
                   (!output->draft || rename(output->draft, output->target) == 0);
    wdro_error error = written ? WDRO_OK : fail(output->path, messages);
    if (written) {
        free(output->draft);
        output->draft = NULL;
    }
    wdro_output_discard(output);
    return error;
}

void wdro_output_discard(Output *output) {
    close_file(output);
    if (output->draft) {
        unlink(output->draft);
    }
    free(output->draft);
    free(output->target);
    output->draft = output->target = NULL;
}
