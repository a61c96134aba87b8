/* Memory that checks its accesses. Elements are made when they are first touched. */
struct loopeq_array {
    const char *name;
    int rank;
    long *extents;                    /* the first is LOOPEQ_UNSIZED if none is declared */
    const struct loopeq_input *input; /* the values on entry; or else */
    const uint64_t *initialiser;
    long initialised, generation;
    long fence; /* the offset that LOOPEQ_FENCED guards */
};

struct loopeq_cell {
    const struct loopeq_array *array;
    long generation, offset;
    int is_set;
    uint64_t word;
    struct loopeq_cell *next;
};

#define LOOPEQ_UNSIZED INT64_MIN
enum { LOOPEQ_FLAT = 1, LOOPEQ_MUST_BE_SET = 2, LOOPEQ_WRITE = 4, LOOPEQ_UNCHECKED = 8, LOOPEQ_FENCED = 16 };
static const char *loopeq_side;

static void loopeq_require(int holds, const char *otherwise) {
    if (holds) return;
    printf("%s: %s\n", loopeq_side, otherwise);
    exit(1);
}

static void loopeq_fault(const struct loopeq_array *a, const long *index, int mode, const char *what) {
    printf("%s: %s %s", loopeq_side, mode & LOOPEQ_WRITE ? "writes" : "reads", a->name);
    for (int d = 0; d < a->rank; d++) printf("[%ld]", index[d]);
    printf("%s\n", what);
    exit(1);
}

static long loopeq_offset(const struct loopeq_array *a, const long *index, int mode) {
    long offset = 0;
    double length = 1;
    int inside = 1;
    for (int d = 0; d < a->rank; d++) {
        long extent = a->extents[d] > 0 ? a->extents[d] : 0;
        inside &= a->extents[d] == LOOPEQ_UNSIZED || (0 <= index[d] && index[d] < extent);
        offset = offset * extent + index[d];
        length *= extent;
    }
    if (mode & LOOPEQ_FLAT) inside = (a->rank && a->extents[0] == LOOPEQ_UNSIZED) || (0 <= offset && offset < length);
    if (!inside) loopeq_fault(a, index, mode, ", outside its bounds");
    if (mode & LOOPEQ_FENCED && offset == a->fence) loopeq_fault(a, index, mode, ", beyond all that the original touches");
    return offset;
}

/* With LOOPEQ_UNCHECKED, index[0] is the row-major offset. */
static uint64_t *loopeq_at(const struct loopeq_array *a, int is_float, int mode, const long *index) {
    static struct loopeq_cell *buckets[1 << 20];
    long offset = mode & LOOPEQ_UNCHECKED ? index[0] : loopeq_offset(a, index, mode);
    struct loopeq_cell **link = &buckets[loopeq_mix((uintptr_t)a, offset) >> 44], *cell;
    while (*link && ((*link)->array != a || (*link)->offset != offset)) link = &(*link)->next;
    if (!*link) {
        cell = *link = calloc(1, sizeof *cell);
        cell->array = a;
        cell->offset = offset;
        if (a->input) cell->word = loopeq_draw(a->input, offset, is_float);
        if (0 <= offset && offset < a->initialised) cell->word = a->initialiser[offset];
    }
    cell = *link;
    if (mode & LOOPEQ_WRITE) cell->is_set = 1, cell->generation = a->generation;
    if (mode & LOOPEQ_MUST_BE_SET && (!cell->is_set || cell->generation != a->generation)) {
        loopeq_require(!(mode & LOOPEQ_UNCHECKED), "returns no value");
        loopeq_fault(a, index, mode, " before it is set");
    }
    return &cell->word;
}

#define GET(T, a, mode, ...) \
    ({ uint64_t loopeq_word = *loopeq_at(&a, LOOPEQ_IS_FLOAT(T), mode, (long[]){__VA_ARGS__}); LOOPEQ_VALUE(T, loopeq_word); })
#define SET(T, a, mode, value, ...) \
    ({ T loopeq_value = value; \
       *loopeq_at(&a, 0, mode | LOOPEQ_WRITE, (long[]){__VA_ARGS__}) = \
           LOOPEQ_IS_FLOAT(T) ? loopeq_bits(loopeq_value) : (uint64_t)loopeq_value; })
