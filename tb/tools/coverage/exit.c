/* The coverage build links with --wrap=_exit, so that the lines of a forked job are counted too. */

/* NOLINTBEGIN(bugprone-reserved-identifier): these are the linker's and the compiler's names */
void __gcov_dump(void);
_Noreturn void __real__exit(int status);
_Noreturn void __wrap__exit(int status);

_Noreturn void __wrap__exit(int status) {
    __gcov_dump();
    __real__exit(status);
}
/* NOLINTEND(bugprone-reserved-identifier) */
