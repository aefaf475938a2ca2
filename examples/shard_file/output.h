// Output that appears whole or not at all, and failing cleanly. It goes to a temporary name, and is
// renamed only when it is complete and on disk.

#ifndef OUTPUT_H
#define OUTPUT_H

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define PATH_BYTES 4096
// As many symbolic links in a row as Linux follows.
#define MOST_LINKS 40

// The output in the making: a file, or a folder with up to `partial_shards` files.
static char partial[PATH_BYTES];
static size_t partial_shards;
static volatile sig_atomic_t interrupted;

// Writes to `path` the name of a shard in the making, and returns whether it fits.
static bool shard_path(char *path, size_t index) {
    return snprintf(path, PATH_BYTES, "%s/%05zu.shard", partial, index) < PATH_BYTES;
}

static void fail(const char *what, const char *cause) {
    fprintf(stderr, "shard_file: %s: %s\n", what, cause);
    char path[PATH_BYTES];
    for (size_t i = 0; i < partial_shards && shard_path(path, i); i++) {
        remove(path);
    }
    remove(partial);
    exit(1);
}

// For calls that set errno. Every loop passes through here, so it also acts on a signal.
static void require(bool succeeded, const char *what) {
    if (interrupted || !succeeded) {
        fail(what, interrupted ? "interrupted" : strerror(errno));
    }
}

static void note_signal(int number) { interrupted = number; }

static void *allocate(size_t count, size_t bytes) {
    void *memory = calloc(count, bytes);
    require(memory != NULL, "allocating");
    return memory;
}

// Writes to `path` the `name` in the folder that holds `neighbour`.
static void path_beside(char *path, const char *neighbour, const char *name) {
    int length = (int)strlen(neighbour);
    while (length > 1 && neighbour[length - 1] == '/') {
        length--;
    }
    while (length > 0 && neighbour[length - 1] != '/') {
        length--;
    }
    errno = ENAMETOOLONG;
    require(snprintf(path, PATH_BYTES, "%.*s%s", length, neighbour, name) < PATH_BYTES, neighbour);
}

// Writes to `path` where `name` leads, which need not exist. A rename would replace a link itself.
static void follow_links(char *path, const char *name) {
    char target[PATH_BYTES];
    char from[PATH_BYTES];
    errno = ENAMETOOLONG;
    require(snprintf(path, PATH_BYTES, "%s", name) < PATH_BYTES, name);
    ssize_t length;
    for (int links = 0; (length = readlink(path, target, PATH_BYTES - 1)) > 0; links++) {
        errno = ELOOP;
        require(links < MOST_LINKS, name);
        target[length] = '\0';
        strcpy(from, target[0] == '/' ? "" : path);
        path_beside(path, from, target);
    }
}

// Who may use a file.
typedef struct {
    mode_t mode;
    uid_t owner;
    gid_t group;
} rights;

// What fchown takes for no change.
#define SAME_OWNER ((uid_t)-1)
#define SAME_GROUP ((gid_t)-1)

// What the user's umask leaves of `mode`.
static mode_t masked(mode_t mode) {
    mode_t mask = umask(0);
    umask(mask);
    return mode & ~mask;
}

// For something new, of our own, that holds what a file with this mode and group does.
static rights rights_of_copy(mode_t mode, gid_t group) {
    return (rights){.mode = masked(mode & 0666) | 0600, .owner = SAME_OWNER, .group = group};
}

// Gives a file or folder its rights, and puts it on disk.
static void flush(const char *path, rights wanted) {
    int fd = open(path, O_RDONLY);
    require(fd >= 0, path);
    // Only root may give a file away. Failing even the group, ours gets no more than anyone does.
    if (fchown(fd, wanted.owner, wanted.group) != 0 && fchown(fd, SAME_OWNER, wanted.group) != 0) {
        mode_t others_as_group = (wanted.mode & S_IRWXO) << 3;
        wanted.mode &= ~(mode_t)S_IRWXG | others_as_group;
    }
    // A file system that has no modes may refuse this. The file is then no less private.
    fchmod(fd, wanted.mode);
    require(fsync(fd) == 0 && close(fd) == 0, path);
}

// `partial` lies beside its target, since a rename cannot leave its file system. It is private
// until it is finished.
#define PARTIAL_NAME "shard_file.partial.XXXXXX"

// Starts the file that is to become `target`, and returns it open.
static int begin_file(const char *target) {
    char name[PATH_BYTES];
    path_beside(name, target, PARTIAL_NAME);
    int fd = mkstemp(name);
    if (fd >= 0) {
        strcpy(partial, name);
    }
    require(fd >= 0, target);
    return fd;
}

// Starts the folder that is to become `target`.
static void begin_folder(const char *target, size_t shards) {
    char name[PATH_BYTES];
    path_beside(name, target, PARTIAL_NAME);
    bool is_made = mkdtemp(name) != NULL;
    if (is_made) {
        strcpy(partial, name);
        partial_shards = shards;
    }
    require(is_made, target);
}

static void finish_output(const char *target, rights wanted) {
    char parent[PATH_BYTES];
    path_beside(parent, target, ".");
    flush(partial, wanted);
    require(rename(partial, target) == 0, target);
    // The new name goes on disk too, where the folder may be read and its file system can do that.
    int fd = open(parent, O_RDONLY);
    if (fd >= 0) {
        fsync(fd);
        close(fd);
    }
}

static void write_all(int fd, const uint8_t *bytes, size_t count, const char *what) {
    while (count > 0) {
        ssize_t done = write(fd, bytes, count);
        require(done > 0, what);
        bytes += done;
        count -= (size_t)done;
    }
}

// Shards are opened for each block, since there can be more of them than a process may hold open.
static void append_to_shard(size_t index, const uint8_t *bytes, size_t count) {
    char path[PATH_BYTES];
    errno = ENAMETOOLONG;
    int fd = shard_path(path, index) ? open(path, O_WRONLY | O_CREAT | O_APPEND, 0600) : -1;
    require(fd >= 0, path);
    write_all(fd, bytes, count, path);
    require(close(fd) == 0, path);
}

#endif
