/* Runs a command, and appends its CPU time in seconds and its peak memory in KiB to a file.
 * Usage: measure FILE COMMAND... */
#include <spawn.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>

extern char **environ;

static double seconds(struct timeval time) {
    return (double)time.tv_sec + 1e-6 * (double)time.tv_usec;
}

int main(int argc, char **argv) {
    pid_t child;
    int status;
    struct rusage usage;
    if (argc < 3 || posix_spawnp(&child, argv[2], NULL, NULL, argv + 2, environ) != 0 ||
        waitpid(child, &status, 0) != child || getrusage(RUSAGE_CHILDREN, &usage) != 0) {
        (void)fputs("measure: cannot run the command; usage: measure FILE COMMAND...\n", stderr);
        return 2;
    }
    FILE *const file = fopen(argv[1], "a");
    if (file != NULL) {
        (void)fprintf(file, "%.6f %ld\n", seconds(usage.ru_utime) + seconds(usage.ru_stime),
                      usage.ru_maxrss);
    }
    if (file == NULL || fclose(file) != 0) {
        perror(argv[1]);
        return 2;
    }
    return WIFEXITED(status) ? WEXITSTATUS(status) : 2;
}
