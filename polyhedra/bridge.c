#include "bridge.h"

#include <limits.h>
#include <stdlib.h>

bridge *bridge_new(void)
{
    bridge *b = calloc(1, sizeof *b);
    if (!b || !(b->ctx = isl_ctx_alloc())) {
        free(b);
        return NULL;
    }
    isl_options_set_on_error(b->ctx, ISL_ON_ERROR_CONTINUE);
    return b;
}

void bridge_free(bridge *b)
{
    isl_ctx_free(b->ctx);
    free(b->out);
    free(b);
}

static void put(bridge *b, long value)
{
    if (b->length == b->capacity) {
        size_t capacity = 2 * b->capacity + 256;
        long *grown = realloc(b->out, capacity * sizeof *grown);
        if (!grown) {
            b->failed = 1;
            return;
        }
        b->out = grown;
        b->capacity = capacity;
    }
    b->out[b->length++] = value;
}

/* Takes v. */
static long put_val(bridge *b, isl_val *v)
{
    long value = 0;
    if (isl_val_is_int(v) == isl_bool_true && isl_val_cmp_si(v, LONG_MAX) <= 0 && isl_val_cmp_si(v, -LONG_MAX) >= 0)
        value = isl_val_get_num_si(v);
    else
        b->failed = 1;
    isl_val_free(v);
    put(b, value);
    return value;
}

static int put_size(bridge *b, isl_size size)
{
    b->failed |= size < 0;
    put(b, size);
    return size;
}

/* Takes aff. */
static void put_aff(bridge *b, isl_aff *aff)
{
    isl_val *den = isl_aff_get_denominator_val(aff);
    put_val(b, isl_val_copy(den));
    put_val(b, isl_val_mul(isl_aff_get_constant_val(aff), isl_val_copy(den)));
    for (int i = 0, n = put_size(b, isl_aff_dim(aff, isl_dim_in)); i < n; i++)
        put_val(b, isl_val_mul(isl_aff_get_coefficient_val(aff, isl_dim_in, i), isl_val_copy(den)));
    for (int i = 0, n = put_size(b, isl_aff_dim(aff, isl_dim_div)); i < n; i++)
        if (put_val(b, isl_val_mul(isl_aff_get_coefficient_val(aff, isl_dim_div, i), isl_val_copy(den))))
            put_aff(b, isl_aff_get_div(aff, i));
    isl_val_free(den);
    isl_aff_free(aff);
}

static isl_stat put_constraint(isl_constraint *constraint, void *user)
{
    bridge *b = user;
    isl_bool equality = isl_constraint_is_equality(constraint);
    put(b, 1 + equality);
    put_aff(b, isl_constraint_get_aff(constraint));
    isl_constraint_free(constraint);
    return equality == isl_bool_error ? isl_stat_error : isl_stat_ok;
}

static isl_stat put_member(isl_basic_set *member, void *user)
{
    put(user, 1);
    isl_stat status = isl_basic_set_foreach_constraint(member, put_constraint, user);
    put(user, 0);
    isl_basic_set_free(member);
    return status;
}

/* Takes set. It is not coalesced first: before isl 0.27, isl_set_coalesce can add points. */
static void put_set(bridge *b, isl_set *set)
{
    set = isl_set_compute_divs(set);
    b->failed |= isl_set_foreach_basic_set(set, put_member, b) != isl_stat_ok;
    put(b, 0);
    isl_set_free(set);
}

static isl_stat put_piece(isl_set *set, isl_multi_aff *values, void *user)
{
    put(user, 1);
    put_set(user, set);
    for (int i = 0, n = put_size(user, isl_multi_aff_dim(values, isl_dim_out)); i < n; i++)
        put_aff(user, isl_multi_aff_get_aff(values, i));
    isl_multi_aff_free(values);
    return isl_stat_ok;
}

/* Takes point. */
static void put_point(bridge *b, isl_point *point, int width)
{
    isl_bool none = isl_point_is_void(point);
    b->failed |= none == isl_bool_error;
    put(b, none == isl_bool_false);
    for (int i = 0; none == isl_bool_false && i < width; i++)
        put_val(b, isl_point_get_coordinate_val(point, isl_dim_set, i));
    isl_point_free(point);
}

/* Takes member. */
static void put_is_empty(bridge *b, isl_basic_set *member)
{
    isl_bool empty = isl_basic_set_is_empty(member);
    b->failed |= empty == isl_bool_error;
    put(b, empty == isl_bool_true);
    isl_basic_set_free(member);
}

static isl_mat *read_rows(isl_ctx *ctx, const long **in, int rows, int columns)
{
    isl_mat *mat = isl_mat_alloc(ctx, rows, columns);
    for (int row = 0; row < rows; row++)
        for (int column = 0; column < columns; column++) {
            long value = *(*in)++;
            mat = value == (int)value ? isl_mat_set_element_si(mat, row, column, value)
                                      : isl_mat_set_element_val(mat, row, column, isl_val_int_from_si(ctx, value));
        }
    return mat;
}

static isl_basic_set *read_member(isl_ctx *ctx, const long **in, int kept)
{
    int width = (*in)[0], equalities = (*in)[1], inequalities = (*in)[2];
    *in += 3;
    isl_mat *eq = read_rows(ctx, in, equalities, width + 1);
    isl_mat *ineq = read_rows(ctx, in, inequalities, width + 1);
    isl_basic_set *member = isl_basic_set_from_constraint_matrices(
        isl_space_set_alloc(ctx, 0, width), eq, ineq, isl_dim_cst, isl_dim_set, isl_dim_param, isl_dim_div);
    return kept < width ? isl_basic_set_project_out(member, isl_dim_set, kept, width - kept) : member;
}

static isl_set *read_set(isl_ctx *ctx, const long *in, int kept)
{
    long count = *in++;
    isl_set *set = isl_set_from_basic_set(read_member(ctx, &in, kept));
    while (--count > 0)
        set = isl_set_union(set, isl_set_from_basic_set(read_member(ctx, &in, kept)));
    return set;
}

static void put_lexmax(bridge *b, isl_set *graph, int inputs)
{
    isl_map *map = isl_map_move_dims(isl_map_from_range(graph), isl_dim_in, 0, isl_dim_out, 0, inputs);
    isl_pw_multi_aff *pieces = isl_map_lexmax_pw_multi_aff(map);
    b->failed |= isl_pw_multi_aff_foreach_piece(pieces, put_piece, b) != isl_stat_ok;
    put(b, 0);
    isl_pw_multi_aff_free(pieces);
}

/* The last error may not say that the operations ran out or the call was aborted. But both states last
 * until they are reset, and in them no allocation works, so a call that was cut short anywhere is seen here. */
static int is_spent(isl_ctx *ctx)
{
    isl_val *probe = isl_val_int_from_si(ctx, 0);
    int spent = !probe;
    isl_val_free(probe);
    return spent;
}

enum status bridge_run(bridge *b, enum operation operation, const long *set, int kept, int inputs, unsigned long budget)
{
    const long *first = set + 1;
    b->length = 0;
    b->failed = 0;
    isl_ctx_reset_error(b->ctx);
    isl_ctx_reset_operations(b->ctx);
    isl_ctx_set_max_operations(b->ctx, budget);
    switch (operation) {
    case OP_IS_EMPTY:
        put_is_empty(b, read_member(b->ctx, &first, kept));
        break;
    case OP_SAMPLE:
        put_point(b, isl_basic_set_sample_point(read_member(b->ctx, &first, kept)), kept);
        break;
    case OP_PROJECT:
        put_set(b, read_set(b->ctx, set, kept));
        break;
    case OP_LEXMAX:
        put_lexmax(b, read_set(b->ctx, set, kept), inputs);
        break;
    }
    /* Some isl functions drop an error and go on, so the context has the last word. */
    b->failed |= isl_ctx_last_error(b->ctx) != isl_error_none;
    if (is_spent(b->ctx))
        return STATUS_BUDGET;
    return b->failed ? STATUS_FAILED : STATUS_OK;
}
