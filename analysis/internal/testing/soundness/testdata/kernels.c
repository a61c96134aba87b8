/* Serves calls from standard input. A call is an entry, a count of repeats and a count of ports; then for each
   port the offset and length of a window in bytes, and its contents. The reply is a signal or 0, whether a float
   was rounded, whether one left the reals, and the windows. Each call finds the statics as the program starts. */
#define _GNU_SOURCE
#define NDEBUG /* a trial keeps to the asserts of the original, and those of the other side are listed assumptions */
#include <assert.h>
#include <fenv.h>
#include <math.h>
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <ucontext.h>

extern int (*const entries[])();
extern char __data_start[], _end[];

enum { max_ports = 32, reach = 1 << 20, quotient_overflow = 100, out_of_patience = 101 };
static sigjmp_buf *escape;

/* Limits the processor time of a call. One that the executor has finished takes some milliseconds at most. */
static void allow(long microseconds) { setitimer(ITIMER_VIRTUAL, &(struct itimerval){.it_value.tv_usec = microseconds}, 0); }

static void trap(int signal, siginfo_t *info, void *context) {
#ifdef __x86_64__
    long dividend = ((ucontext_t *)context)->uc_mcontext.gregs[REG_RAX];
    if (signal == SIGFPE && (dividend == INT64_MIN || (int)dividend == INT32_MIN)) signal = quotient_overflow;
#endif
    siglongjmp(*escape, signal == SIGVTALRM ? out_of_patience : signal);
}

/* Gives the middle of some memory, beyond which a call that runs wild traps before it spoils another. */
static char *fenced(void) {
    char *start = mmap(0, 4 * reach, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    mprotect(start + reach, 2 * reach, PROT_READ | PROT_WRITE);
    return start + 2 * reach;
}

static long number(void) {
    long value;
    if (fread(&value, sizeof value, 1, stdin) != 1) exit(0);
    return value;
}

int main(void) {
    sigjmp_buf here;
    escape = &here;
    struct sigaction on_trap = {.sa_sigaction = trap, .sa_flags = SA_NODEFER | SA_SIGINFO};
    sigaction(SIGFPE, &on_trap, 0), sigaction(SIGSEGV, &on_trap, 0), sigaction(SIGILL, &on_trap, 0);
    sigaction(SIGBUS, &on_trap, 0), sigaction(SIGVTALRM, &on_trap, 0);
    setvbuf(stdin, malloc(reach), _IOFBF, reach), setvbuf(stdout, malloc(reach), _IOFBF, reach);
    char *ports[max_ports], *statics = malloc(_end - __data_start);
    for (int i = 0; i < max_ports; i++) ports[i] = fenced();
    memcpy(statics, __data_start, _end - __data_start);
    for (;;) {
        long entry = number(), repeats = number(), count = number(), offset[max_ports], length[max_ports];
        for (int i = 0; i < count; i++) {
            offset[i] = number(), length[i] = number();
            fread(ports[i] + offset[i], 1, length[i], stdin);
        }
        memcpy(__data_start, statics, _end - __data_start);
        feclearexcept(FE_ALL_EXCEPT);
        int stopped = sigsetjmp(here, 0);
        allow(300000);
        for (int call = 0; call <= repeats && !stopped; call++) entries[entry](ports);
        allow(0);
        putchar(stopped);
        putchar(fetestexcept(FE_INEXACT) != 0);
        putchar(fetestexcept(FE_INVALID | FE_DIVBYZERO) != 0);
        for (int i = 0; i < count; i++) fwrite(ports[i] + offset[i], 1, length[i], stdout);
    }
}
