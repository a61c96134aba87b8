#define _GNU_SOURCE
#include "guard_linux.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

struct guard loopeq_guard;

enum { EXIT_UNKNOWN = 3 };

static void become_child(struct guard *g, pid_t parent)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent) /* it died before that request */
        _exit(EXIT_UNKNOWN);
    dup2(g->log, STDERR_FILENO);
    g->role = ROLE_CHILD;
}

/* After a good end the log holds only what the user asked for, such as the traces of GODEBUG. */
static void pass_on_log(int log)
{
    char text[4096];
    ssize_t length;
    for (off_t at = 0; (length = pread(log, text, sizeof text, at)) > 0; at += length)
        fwrite(text, 1, length, stderr);
}

/* With no check to blame, as when there is too little memory for Go to start, the first line of the log must do. */
static void report_crash(int log)
{
    char text[200] = "";
    ssize_t length = pread(log, text, sizeof text - 1, 0);
    text[strcspn(text, "\n")] = '\0';
    fprintf(stderr, "loopeq: stopped with no verdict: %s\n", length > 0 ? text : "no reason was given");
}

/* Returns only if the child died in a check. Else this process ends as the child did. */
static void await_child(struct guard *g, pid_t child)
{
    while (waitpid(child, &g->status, 0) < 0)
        if (errno != EINTR)
            _exit(EXIT_UNKNOWN);
    if (*g->stage == STAGE_CHECKING) {
        g->role = ROLE_SURVIVOR;
        return;
    }
    if (*g->stage == STAGE_DONE && WIFEXITED(g->status)) {
        pass_on_log(g->log);
        _exit(WEXITSTATUS(g->status));
    }
    if (WIFSIGNALED(g->status) && WTERMSIG(g->status) == SIGPIPE) /* the reader has seen enough */
        raise(SIGPIPE);
    else
        report_crash(g->log);
    _exit(EXIT_UNKNOWN);
}

/* This runs before Go's runtime starts, while there is one thread and a fork is safe.
 * If any step fails there is no guard, and the command starts a worker. */
__attribute__((constructor)) static void start_guard(int argc, char **argv)
{
#ifndef __GLIBC__
    return; /* only glibc gives a constructor its arguments */
#endif
    if (argc < 2 || (strcmp(argv[1], "check") != 0 && strcmp(argv[1], "graph") != 0))
        return;
    struct guard *g = &loopeq_guard;
    g->stage = mmap(NULL, sizeof *g->stage, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    g->user_stderr = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    g->log = memfd_create("log", MFD_CLOEXEC);
    if (g->stage == MAP_FAILED || g->user_stderr < 0 || g->log <= STDERR_FILENO)
        return;

    signal(SIGCHLD, SIG_DFL); /* if it is ignored, the child leaves no status */
    pid_t parent = getpid();
    pid_t child = fork();
    if (child == 0)
        become_child(g, parent);
    else if (child > 0)
        await_child(g, child);
}
