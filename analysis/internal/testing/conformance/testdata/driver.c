/* Serves calls from standard input. A call is an entry, then I and X. The reply is a signal or 0, then O and F.
   Each call finds the statics as the program starts. */
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>

extern int (*const entries[])();
extern char __data_start[], _end[];

static sigjmp_buf *escape;

static void trap(int signal) { siglongjmp(*escape, signal); }

int main(void) {
    sigjmp_buf here;
    escape = &here;
    struct sigaction on_trap = {.sa_handler = trap, .sa_flags = SA_NODEFER};
    sigaction(SIGFPE, &on_trap, 0), sigaction(SIGILL, &on_trap, 0), sigaction(SIGTRAP, &on_trap, 0);
    char *statics = malloc(_end - __data_start);
    memcpy(statics, __data_start, _end - __data_start);
    struct { long entry, I[8]; double X[4]; } call;
    while (fread(&call, sizeof call, 1, stdin) == 1) {
        struct { long signal, O[16]; double F[4]; } reply = {0};
        memcpy(__data_start, statics, _end - __data_start);
        int stopped = sigsetjmp(here, 0);
        if (!stopped && entries[call.entry]) entries[call.entry]((void *[]){call.I, call.X, reply.O, reply.F});
        reply.signal = stopped;
        fwrite(&reply, sizeof reply, 1, stdout);
    }
}
