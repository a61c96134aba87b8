/* The part of isl that loopeq uses, declared here so that building needs no -dev package.
 * With the build tag islcheck the real headers come first, and a wrong prototype is an error. */
#ifndef LOOPEQ_ISL_H
#define LOOPEQ_ISL_H

#ifdef LOOPEQ_ISL_CHECK
#include <isl/aff.h>
#include <isl/constraint.h>
#include <isl/map.h>
#include <isl/mat.h>
#include <isl/options.h>
#include <isl/set.h>
#include <isl/val.h>
#else
typedef enum { isl_bool_error = -1, isl_bool_false, isl_bool_true } isl_bool;
typedef enum { isl_stat_error = -1, isl_stat_ok } isl_stat;
typedef int isl_size;
enum isl_dim_type { isl_dim_cst, isl_dim_param, isl_dim_in, isl_dim_out, isl_dim_set = isl_dim_out, isl_dim_div };
enum isl_error { isl_error_none };
#define ISL_ON_ERROR_CONTINUE 1
#endif

_Static_assert(isl_bool_error == -1 && isl_bool_true == 1 && isl_stat_error == -1, "isl's truth values");
_Static_assert(isl_dim_cst == 0 && isl_dim_param == 1 && isl_dim_in == 2 && isl_dim_set == 3 && isl_dim_div == 4,
               "isl's kinds of dimension");
_Static_assert(isl_error_none == 0 && ISL_ON_ERROR_CONTINUE == 1, "isl's errors");

typedef struct isl_aff isl_aff;
typedef struct isl_basic_set isl_basic_set;
typedef struct isl_constraint isl_constraint;
typedef struct isl_ctx isl_ctx;
typedef struct isl_map isl_map;
typedef struct isl_mat isl_mat;
typedef struct isl_multi_aff isl_multi_aff;
typedef struct isl_point isl_point;
typedef struct isl_pw_multi_aff isl_pw_multi_aff;
typedef struct isl_set isl_set;
typedef struct isl_space isl_space;
typedef struct isl_val isl_val;

isl_ctx *isl_ctx_alloc(void);
void isl_ctx_free(isl_ctx *);
void isl_ctx_abort(isl_ctx *);
void isl_ctx_set_max_operations(isl_ctx *, unsigned long);
void isl_ctx_reset_operations(isl_ctx *);
enum isl_error isl_ctx_last_error(isl_ctx *);
void isl_ctx_reset_error(isl_ctx *);
isl_stat isl_options_set_on_error(isl_ctx *, int);

isl_val *isl_val_int_from_si(isl_ctx *, long);
isl_val *isl_val_copy(isl_val *);
isl_val *isl_val_free(isl_val *);
isl_val *isl_val_mul(isl_val *, isl_val *);
isl_bool isl_val_is_int(isl_val *);
int isl_val_cmp_si(isl_val *, long);
long isl_val_get_num_si(isl_val *);

isl_mat *isl_mat_alloc(isl_ctx *, unsigned, unsigned);
isl_mat *isl_mat_set_element_si(isl_mat *, int, int, int);
isl_mat *isl_mat_set_element_val(isl_mat *, int, int, isl_val *);
isl_space *isl_space_set_alloc(isl_ctx *, unsigned, unsigned);

isl_aff *isl_aff_free(isl_aff *);
isl_size isl_aff_dim(isl_aff *, enum isl_dim_type);
isl_val *isl_aff_get_denominator_val(isl_aff *);
isl_val *isl_aff_get_constant_val(isl_aff *);
isl_val *isl_aff_get_coefficient_val(isl_aff *, enum isl_dim_type, int);
isl_aff *isl_aff_get_div(isl_aff *, int);
isl_multi_aff *isl_multi_aff_free(isl_multi_aff *);
isl_size isl_multi_aff_dim(isl_multi_aff *, enum isl_dim_type);
isl_aff *isl_multi_aff_get_aff(isl_multi_aff *, int);
isl_pw_multi_aff *isl_pw_multi_aff_free(isl_pw_multi_aff *);
isl_stat isl_pw_multi_aff_foreach_piece(isl_pw_multi_aff *, isl_stat (*)(isl_set *, isl_multi_aff *, void *), void *);

isl_constraint *isl_constraint_free(isl_constraint *);
isl_bool isl_constraint_is_equality(isl_constraint *);
isl_aff *isl_constraint_get_aff(isl_constraint *);

isl_basic_set *isl_basic_set_from_constraint_matrices(isl_space *, isl_mat *, isl_mat *, enum isl_dim_type,
                                                      enum isl_dim_type, enum isl_dim_type, enum isl_dim_type);
isl_basic_set *isl_basic_set_free(isl_basic_set *);
isl_basic_set *isl_basic_set_project_out(isl_basic_set *, enum isl_dim_type, unsigned, unsigned);
isl_bool isl_basic_set_is_empty(isl_basic_set *);
isl_point *isl_basic_set_sample_point(isl_basic_set *);
isl_stat isl_basic_set_foreach_constraint(isl_basic_set *, isl_stat (*)(isl_constraint *, void *), void *);

isl_point *isl_point_free(isl_point *);
isl_bool isl_point_is_void(isl_point *);
isl_val *isl_point_get_coordinate_val(isl_point *, enum isl_dim_type, int);

isl_set *isl_set_from_basic_set(isl_basic_set *);
isl_set *isl_set_free(isl_set *);
isl_set *isl_set_union(isl_set *, isl_set *);
isl_set *isl_set_compute_divs(isl_set *);
isl_stat isl_set_foreach_basic_set(isl_set *, isl_stat (*)(isl_basic_set *, void *), void *);

isl_map *isl_map_from_range(isl_set *);
isl_map *isl_map_move_dims(isl_map *, enum isl_dim_type, unsigned, enum isl_dim_type, unsigned, unsigned);
isl_pw_multi_aff *isl_map_lexmax_pw_multi_aff(isl_map *);

#endif
