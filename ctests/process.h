// What Linux tells a process about itself.

#ifndef PROCESS_H
#define PROCESS_H

#include "support.h"

#include <dirent.h>

static inline size_t count_threads(void) {
    DIR *tasks = opendir("/proc/self/task");
    CHECK(tasks != NULL);
    size_t count = 0;
    for (struct dirent *entry; (entry = readdir(tasks)) != NULL;) {
        count += entry->d_name[0] != '.';
    }
    CHECK(closedir(tasks) == 0);
    return count;
}

// A thread stays listed for a moment after it has been joined.
static inline bool threads_come_to(size_t count) {
    for (int waits = 0; waits < 20000 && count_threads() != count; waits++) {
        usleep(500);
    }
    return count_threads() == count;
}

#endif
