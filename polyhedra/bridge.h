/* One C call for each set operation: numbers go in, numbers come out, and no isl object outlives the call.
 *
 * In:  set    = count, then for each member: variables, equalities, inequalities, rows (constant first)
 * Out: aff    = denominator, constant, n, n coefficients, m, m times (coefficient, and an aff unless it is 0)
 *      member = (kind, aff) until kind is 0; kind 1 is an inequality and 2 an equality
 *      set    = (1, member) until 0
 *      pieces = (1, set, n, n affs) until 0
 *      point  = 0, or 1 and the coordinates
 *      answer = 1 if the set is empty, or 0 */
#include <stddef.h>

#include "isl.h"

enum operation { OP_IS_EMPTY, OP_SAMPLE, OP_PROJECT, OP_LEXMAX };
enum status { STATUS_OK, STATUS_BUDGET, STATUS_FAILED };

typedef struct {
    isl_ctx *ctx;
    long *out;
    size_t length, capacity;
    int failed;
} bridge;

bridge *bridge_new(void);
void bridge_free(bridge *);

/* Variables from `kept` up are projected out. OP_LEXMAX maps the first `inputs` to the rest. */
enum status bridge_run(bridge *, enum operation, const long *set, int kept, int inputs, unsigned long budget);
