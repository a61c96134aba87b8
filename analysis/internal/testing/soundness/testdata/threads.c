/* The judge of threads. It stands in for the run-time libraries of OpenMP and of gcc's thread sanitizer, so gcc
   gives the clauses their meaning and reports each access. Threads are coroutines that take turns in a fixed order,
   and change only at barriers. Nothing here depends on timing.

   entries holds an original and then its transformed kernel. For each pair it prints "same" or what it saw. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <ucontext.h>

#define RUNTIME __attribute__((no_sanitize_thread, optimize("O1")))

enum { MOST_THREADS = 40, STACK = 16384, ROOM = 256, MARGIN = 64, MOST_ACCESSES = 16384, SLOTS = 1024 };

static struct thread {
    ucontext_t context;
    int is_done, constructs;
    unsigned locks;
    long next, end, step, chunk; /* of a dynamic loop */
    char stack[STACK];
} threads[MOST_THREADS];
static ucontext_t scheduler;
static int team_size, is_reversed, wanted_size, running = -1, has_raced;
static void (*team_body)(void *);
static void *team_data;

/* The accesses since the last barrier, chained by address. */
static struct access {
    uintptr_t at;
    int size, thread, is_write, next;
    unsigned locks;
} accesses[MOST_ACCESSES];
static int access_count, slots[SLOTS];

enum { ATOMIC = 1, CRITICAL = 2, NAMED = 4 };

RUNTIME static void note(const volatile void *address, int size, int is_write, unsigned locks)
{
    if (running < 0 || has_raced)
        return;
    uintptr_t at = (uintptr_t)address;
    int *slot = &slots[at / 8 % SLOTS];
    locks |= threads[running].locks;
    for (int i = *slot; i; i = accesses[i].next) {
        struct access *a = &accesses[i];
        if (a->thread == running && a->at == at && a->size == size && a->is_write == is_write && a->locks == locks)
            return;
        int overlaps = a->at < at + size && at < a->at + a->size;
        has_raced |= overlaps && a->thread != running && (a->is_write || is_write) && !(a->locks & locks);
    }
    if (++access_count == MOST_ACCESSES)
        abort();
    accesses[access_count] = (struct access){at, size, running, is_write, *slot, locks};
    *slot = access_count;
}

#define SIZE(n) \
    RUNTIME void __tsan_read##n(void *p) { note(p, n, 0, 0); } \
    RUNTIME void __tsan_write##n(void *p) { note(p, n, 1, 0); }
SIZE(1) SIZE(2) SIZE(4) SIZE(8) SIZE(16)
RUNTIME void __tsan_read_range(void *p, size_t n) { while (n--) note((char *)p + n, 1, 0, 0); }
RUNTIME void __tsan_write_range(void *p, size_t n) { while (n--) note((char *)p + n, 1, 1, 0); }
RUNTIME void __tsan_init(void) {}
RUNTIME void __tsan_func_entry(void *p) {}
RUNTIME void __tsan_func_exit(void *p) {}

#define FETCH(name, op) \
    RUNTIME unsigned __tsan_atomic32_fetch_##name(volatile void *p, unsigned v, int order) \
    { \
        unsigned old = *(unsigned *)p; \
        note(p, 4, 1, ATOMIC); \
        *(unsigned *)p = old op v; \
        return old; \
    }
FETCH(add, +) FETCH(sub, -) FETCH(and, &) FETCH(or, |) FETCH(xor, ^)

RUNTIME unsigned __tsan_atomic32_load(const volatile void *p, int order)
{
    note(p, 4, 0, ATOMIC);
    return *(unsigned *)p;
}

/* No other thread has run since the load, so it always succeeds. */
RUNTIME _Bool __tsan_atomic32_compare_exchange_strong(volatile void *p, void *expected, unsigned v, int order, int failure)
{
    note(p, 4, 1, ATOMIC);
    *(unsigned *)p = v;
    return 1;
}

RUNTIME int omp_get_thread_num(void) { return running; }
RUNTIME int omp_get_num_threads(void) { return team_size; }
RUNTIME void GOMP_atomic_start(void) { threads[running].locks |= ATOMIC; }
RUNTIME void GOMP_atomic_end(void) { threads[running].locks &= ~ATOMIC; }
RUNTIME void GOMP_critical_start(void) { threads[running].locks |= CRITICAL; }
RUNTIME void GOMP_critical_end(void) { threads[running].locks &= ~CRITICAL; }
RUNTIME void GOMP_critical_name_start(void **name) { threads[running].locks |= NAMED; }
RUNTIME void GOMP_critical_name_end(void **name) { threads[running].locks &= ~NAMED; }
RUNTIME void GOMP_barrier(void) { swapcontext(&threads[running].context, &scheduler); }

/* Each construct starts at another thread, so that work which any may get goes to one that has had none. */
RUNTIME static int my_turn(void) { return (running + 13 * ++threads[running].constructs) % team_size; }

RUNTIME _Bool GOMP_single_start(void) { return my_turn() == 0; }

RUNTIME _Bool GOMP_loop_nonmonotonic_dynamic_next(long *from, long *to)
{
    struct thread *t = &threads[running];
    long left = t->step > 0 ? t->end - t->next : t->next - t->end;
    *from = t->next;
    *to = left > labs(t->chunk * t->step) ? t->next + t->chunk * t->step : t->end;
    t->next += team_size * t->chunk * t->step;
    return left > 0;
}

RUNTIME _Bool GOMP_loop_nonmonotonic_dynamic_start(long start, long end, long step, long chunk, long *from, long *to)
{
    struct thread *t = &threads[running];
    t->next = start + my_turn() * chunk * step;
    t->end = end, t->step = step, t->chunk = chunk;
    return GOMP_loop_nonmonotonic_dynamic_next(from, to);
}

RUNTIME _Bool GOMP_loop_dynamic_next(long *from, long *to) { return GOMP_loop_nonmonotonic_dynamic_next(from, to); }
RUNTIME _Bool GOMP_loop_dynamic_start(long start, long end, long step, long chunk, long *from, long *to)
{
    return GOMP_loop_nonmonotonic_dynamic_start(start, end, step, chunk, from, to);
}

RUNTIME void GOMP_loop_end(void) { GOMP_barrier(); }
RUNTIME void GOMP_loop_end_nowait(void) {}

RUNTIME static void run_thread(void)
{
    team_body(team_data);
    threads[running].is_done = 1;
}

RUNTIME void GOMP_parallel(void (*body)(void *), void *data, unsigned size, unsigned flags)
{
    team_body = body, team_data = data, team_size = size ? size : wanted_size;
    for (int i = 0; i < team_size; i++) {
        struct thread *t = &threads[i];
        t->is_done = t->constructs = t->locks = 0;
        memset(t->stack + STACK - 1024, 0x11 + 2 * i + is_reversed, 1024); /* what a private copy starts with */
        getcontext(&t->context);
        t->context.uc_stack = (stack_t){.ss_sp = t->stack, .ss_size = STACK};
        t->context.uc_link = &scheduler;
        makecontext(&t->context, run_thread, 0);
    }
    while (!threads[0].is_done) {
        access_count = 0;
        memset(slots, 0, sizeof slots);
        for (int i = 0; i < team_size; i++) {
            running = is_reversed ? team_size - 1 - i : i;
            swapcontext(&scheduler, &threads[running].context);
        }
    }
    running = -1;
}

extern int (*const entries[])();

struct memory {
    unsigned arrays[3][ROOM], result;
};

/* With is_aliased, the input and the first output are one array. */
RUNTIME static void call(int entry, struct memory *memory, int n, int m, int fill, int is_aliased)
{
    unsigned state = fill;
    for (int i = 0; i < 3 * ROOM; i++) {
        state = state * 1664525 + 1013904223;
        memory->arrays[i / ROOM][i % ROOM] = fill == 0 ? 3 : fill == 1 ? 2 : fill < 4 ? state >> 30 : state >> 8;
    }
    unsigned *a = memory->arrays[0] + MARGIN, *b = memory->arrays[!is_aliased] + MARGIN, *c = memory->arrays[2] + MARGIN;
    memory->result = entries[entry](n, m, a, b, c);
}

RUNTIME static int differs(int pair, int n, int m, int is_aliased)
{
    static const int sizes[] = {1, 2, 3, MOST_THREADS, MOST_THREADS};
    static struct memory original, transformed;
    for (int fill = 0; fill < 6; fill++) {
        call(2 * pair, &original, n, m, fill, is_aliased);
        for (int i = 0; i < 5; i++) {
            wanted_size = sizes[i], is_reversed = (i + fill) % 2, has_raced = 0;
            call(2 * pair + 1, &transformed, n, m, fill, is_aliased);
            if (has_raced || memcmp(&original, &transformed, sizeof original)) {
                printf("%s with n = %d, m = %d, fill %d, %d threads\n", has_raced ? "a race" : "other results", n, m, fill, wanted_size);
                return 1;
            }
        }
    }
    return 0;
}

/* Each line of the input is for one pair: whether it may be aliased, the least size, and sizes that are worth a try. */
RUNTIME int main(void)
{
    int may_alias, least, sizes[6][2] = {{0, 0}, {9, 4}, {0, 0}, {1, 1}, {4, 2}, {3, 0}};
    for (int pair = 0; scanf("%d %d %d %d", &may_alias, &least, &sizes[0][0], &sizes[0][1]) == 4; pair++) {
        int found = 0;
        for (int i = 0; i < 6 * (1 + may_alias) && !found && entries[2 * pair] && entries[2 * pair + 1]; i++)
            found = sizes[i % 6][0] >= least && sizes[i % 6][1] >= least && differs(pair, sizes[i % 6][0], sizes[i % 6][1], i / 6);
        if (!found)
            puts("same");
    }
    return 0;
}
