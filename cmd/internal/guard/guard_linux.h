/* What the guard (guard_linux.c) and the Go runtime of either process know of each other. */

enum role { ROLE_NONE, ROLE_CHILD, ROLE_SURVIVOR };

/* How far the child has come, which decides what its end means. */
enum stage { STAGE_OUTSIDE, STAGE_CHECKING, STAGE_DONE };

struct guard {
    enum role role;
    volatile enum stage *stage; /* in memory that both processes share */
    int log;                    /* a file in memory: the child's standard error */
    int user_stderr;            /* in the child: the standard error that the command was given */
    int status;                 /* in the survivor: how the child ended */
};

extern struct guard loopeq_guard;
