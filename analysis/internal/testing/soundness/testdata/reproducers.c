/* Runs each reproducer in a process of its own. Its output ends with its status and a null character. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

extern int (*const entries[])();

int main(int argc, char **argv) {
    dup2(1, 2);
    for (int i = 0; i < atoi(argv[1]); i++) {
        int status;
        if (fork() == 0) {
            setrlimit(RLIMIT_CPU, &(struct rlimit){20, 20});
            exit(entries[i] ? entries[i]() : 2);
        }
        wait(&status);
        printf("status %d%c", WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status), 0);
        fflush(stdout);
    }
}
