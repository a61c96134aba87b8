/* Serves calls from standard input. A call is an entry, a count of repeats and a count of ports; then for each
   port the offset and length of a window in bytes, and its contents. The reply is a signal or 0, and the windows. */
#include <math.h>
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

extern int (*const entries[])();
extern char __data_start[], _end[];

enum { max_ports = 32, reach = 1 << 20 };
static sigjmp_buf *escape;

static void trap(int signal) { siglongjmp(*escape, signal); }

static long number(void) {
    long value;
    if (fread(&value, sizeof value, 1, stdin) != 1) exit(0);
    return value;
}

int main(void) {
    sigjmp_buf here;
    escape = &here;
    struct sigaction action = {.sa_handler = trap, .sa_flags = SA_NODEFER};
    sigaction(SIGFPE, &action, 0), sigaction(SIGSEGV, &action, 0), sigaction(SIGALRM, &action, 0);
    char *ports[max_ports], *statics = malloc(_end - __data_start);
    for (int i = 0; i < max_ports; i++) ports[i] = (char *)calloc(2, reach) + reach;
    memcpy(statics, __data_start, _end - __data_start);
    for (;;) {
        long entry = number(), repeats = number(), count = number(), offset[max_ports], length[max_ports];
        for (int i = 0; i < count; i++) {
            offset[i] = number(), length[i] = number();
            fread(ports[i] + offset[i], 1, length[i], stdin);
        }
        memcpy(__data_start, statics, _end - __data_start);
        int stopped = sigsetjmp(here, 0);
        alarm(5);
        for (int call = 0; call <= repeats && !stopped && entries[entry]; call++) entries[entry](ports);
        alarm(0);
        putchar(stopped);
        for (int i = 0; i < count; i++) fwrite(ports[i] + offset[i], 1, length[i], stdout);
    }
}
