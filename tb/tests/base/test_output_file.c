#include "base/output_file.h"
#include "fixtures/scratch.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

TestSuite(output_file, .init = scratch_create, .fini = scratch_remove);

static struct ccdtg_error error;
static struct ccdtg_output output;

Test(output_file, folders_are_made_and_nothing_else_is_left) {
    cr_assert(ccdtg_output_write(scratch_path("a b//c/file"), "new", 3, &error), "%s", error.text);
    cr_expect_str_eq(scratch_read(scratch_path("a b/c/file"), NULL), "new");
    cr_expect_eq(scratch_count(), 3);
}

Test(output_file, the_earlier_file_stands_until_the_commit_and_after_a_discard) {
    const char *const path = scratch_text("file", "old");
    cr_assert(ccdtg_output_open(&output, path, &error));
    (void)fputs("new", output.stream);
    (void)fflush(output.stream);
    cr_expect_str_eq(scratch_read(path, NULL), "old");
    cr_expect_str_eq(scratch_read(output.writing, NULL), "new");
    ccdtg_output_discard(&output);
    ccdtg_output_discard(&output);
    cr_expect_str_eq(scratch_read(path, NULL), "old");
    cr_expect_eq(scratch_count(), 1);
}

Test(output_file, two_at_once_do_not_share_a_temporary_file) {
    cr_assert(ccdtg_output_open(&output, scratch_path("a"), &error));
    (void)fputs("first", output.stream);
    cr_assert(ccdtg_output_write(scratch_path("b"), "second", 6, &error));
    cr_assert(ccdtg_output_commit(&output, &error));
    cr_expect_str_eq(scratch_read(scratch_path("a"), NULL), "first");
}

Test(output_file, running_out_of_room_is_an_error_and_keeps_the_earlier_file) {
    static const char bytes[100000];
    const char *const path = scratch_text("file", "old");
    struct rlimit before;
    cr_assert_eq(getrlimit(RLIMIT_FSIZE, &before), 0);
    (void)signal(SIGXFSZ, SIG_IGN);
    const int limited = setrlimit(RLIMIT_FSIZE, &(struct rlimit){1000, before.rlim_max});
    const bool written = ccdtg_output_write(path, bytes, sizeof bytes, &error);
    cr_assert_eq(limited | setrlimit(RLIMIT_FSIZE, &before), 0);
    cr_expect_not(written);
    EXPECT_HOLDS(error.text, "/file: cannot write: File too large; make room");
    cr_expect_str_eq(scratch_read(path, NULL), "old");
    cr_expect_eq(scratch_count(), 1);
}

Test(output_file, a_link_stays_a_link_and_the_mode_is_kept) {
    const char *const target = scratch_text("target", "old");
    const char *const link = scratch_path("link");
    cr_assert_eq(chmod(target, 0640) | symlink("target", link), 0);
    cr_assert(ccdtg_output_write(link, "new", 3, &error));
    struct stat status;
    cr_expect(lstat(link, &status) == 0 && S_ISLNK(status.st_mode));
    cr_expect(stat(target, &status) == 0 && (status.st_mode & 0777) == 0640);
    cr_expect_str_eq(scratch_read(target, NULL), "new");
}

/* A pipe of our own stands for every device: were this broken, /dev/null would be replaced. */
Test(output_file, what_is_no_plain_file_is_written_in_place_and_its_failure_reported) {
    const char *const path = scratch_path("pipe");
    cr_assert_eq(mkfifo(path, 0600), 0);
    const int reader = open(path, O_RDONLY | O_NONBLOCK);
    char bytes[8] = "";
    cr_assert(ccdtg_output_write(path, "new", 3, &error));
    cr_assert_eq(read(reader, bytes, sizeof bytes), 3);
    cr_assert(ccdtg_output_open(&output, path, &error));
    (void)signal(SIGPIPE, SIG_IGN);
    (void)close(reader);
    (void)fputs("lost", output.stream);
    cr_expect_not(ccdtg_output_commit(&output, &error));
    EXPECT_HOLDS(error.text, "Broken pipe");
    struct stat status;
    cr_expect(stat(path, &status) == 0 && S_ISFIFO(status.st_mode));
}

Test(output_file, standard_output_that_goes_to_a_file_is_added_to) {
    const char *const path = scratch_path("log");
    cr_assert_not_null(freopen(path, "w", stdout));
    (void)fputs("before ", stdout);
    cr_assert(ccdtg_output_write("/dev/fd/1", "new", 3, &error), "%s", error.text);
    (void)fputs(" after", stdout);
    (void)fflush(stdout);
    cr_expect_str_eq(scratch_read(path, NULL), "before new after");
}

Test(output_file, a_bad_path_is_named_with_its_cause) {
    (void)scratch_text("file", "");
    cr_assert(ccdtg_make_directories(scratch_path("folder"), &error));
    cr_assert_eq(symlink("loop", scratch_path("loop")), 0);
    static const char *const cases[][2] = {
        {"file/a/b", "/file: cannot make the folder: Not a directory"},
        {"folder", "/folder: cannot write: Is a directory"},
        {"new/", "Is a directory"},
        {"loop", "symbolic links"}};
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        cr_expect_not(ccdtg_output_open(&output, scratch_path(cases[i][0]), &error));
        EXPECT_HOLDS(error.text, cases[i][1]);
    }
    cr_expect_not(ccdtg_output_open(&output, "", &error));
    cr_expect_not(ccdtg_make_directories("", &error));
    cr_expect_eq(scratch_count(), 3);
}

Test(output_file, paths_join_with_one_slash_and_are_never_cut) {
    char path[CCDTG_OUTPUT_PATH_SIZE];
    char folder[CCDTG_OUTPUT_PATH_SIZE - 2] = "";
    memset(folder, 'd', sizeof folder - 1);
    cr_assert(ccdtg_path_join(path, "a/", "b", &error));
    cr_expect_str_eq(path, "a/b");
    cr_expect(ccdtg_path_join(path, folder, "b", &error));
    cr_expect_not(ccdtg_path_join(path, folder, "bc", &error));
    EXPECT_HOLDS(error.text, "too long");
}
