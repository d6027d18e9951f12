/* The innermost loops of panel_ldl.pyx, on tiles of a panel that fit in the vector registers.
 *
 * The BLAS would copy both factors of each update, and write a product that must then be scattered. That takes
 * longer than the arithmetic for most supernodes of an LP. Here L is read where it lies, and each tile goes from the
 * registers to its place.
 *
 * Panels are stored by rows. The loops take whole tiles, so they read up to TILE_ROWS - 1 rows and LANES - 1
 * entries beyond their arguments, and subtract zeros from up to LANES - 1 entries beyond a row.
 */
#include <stddef.h>

/* TILE_ROWS x TILE_VECTORS sums, their operands and one spare fill the 16 registers of AVX2. */
enum { LANES = 4, TILE_ROWS = 4, TILE_VECTORS = 3, TILE_COLUMNS = LANES * TILE_VECTORS };

#ifdef __GNUC__
#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 12")
#define PREFETCH(address) __builtin_prefetch(address)
typedef double Vector __attribute__((vector_size(LANES * sizeof(double)), aligned(sizeof(double)), may_alias));
#define LANE(v, k) (v)[k]
#define ADD_MULTIPLE(sum, a, v) ((sum) += (a) * (v))
#define ADD_PRODUCT(sum, u, v) ((sum) += (u) * (v))
#define MULTIPLY(v, a) ((v) *= (a))
#else
#define INLINE static __forceinline
#define UNROLL
#define PREFETCH(address)
typedef struct { double lane[LANES]; } Vector;
#define LANE(v, k) (v).lane[k]
#define ADD_MULTIPLE(sum, a, v) for (int l_ = 0; l_ < LANES; l_++) LANE(sum, l_) += (a) * LANE(v, l_)
#define ADD_PRODUCT(sum, u, v) for (int l_ = 0; l_ < LANES; l_++) LANE(sum, l_) += LANE(u, l_) * LANE(v, l_)
#define MULTIPLY(v, a) for (int l_ = 0; l_ < LANES; l_++) LANE(v, l_) *= (a)
#endif
#define AT(address) (*(Vector*) (address))

/* A wheel must run on any x86-64, so each loop is compiled with and without AVX2, and chosen when it is called. */
#if defined(__GNUC__) && defined(__x86_64__)
#define FOR_EACH_PROCESSOR(name, parameters, arguments) \
    __attribute__((target("avx2,fma"))) static void name##_avx2 parameters { name##_body arguments; } \
    __attribute__((noinline)) static void name##_plain parameters { name##_body arguments; } \
    static inline void name parameters { \
        if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) name##_avx2 arguments; \
        else name##_plain arguments; \
    }
#else
#define FOR_EACH_PROCESSOR(name, parameters, arguments) static void name parameters { name##_body arguments; }
#endif

INLINE void subtract_tiles(
    const double* L, ptrdiff_t stride, int rows, int depth, const double* packed, const int* column,
    const int vectors, double* const* out
) {
    for (int i = 0; i < rows; i += TILE_ROWS, L += TILE_ROWS * stride) {
        Vector sum[TILE_ROWS][TILE_VECTORS];
        for (int r = 0; r < TILE_ROWS; r++) {
            PREFETCH(out[i + r] + column[vectors - 1] + LANES - 1);
            for (int v = 0; v < vectors; v++) sum[r][v] = (Vector) {0};
        }
        for (ptrdiff_t k = 0; k < depth; k++)
            for (int r = 0; r < TILE_ROWS; r++)
                for (int v = 0; v < vectors; v++)
                    ADD_MULTIPLE(sum[r][v], L[r * stride + k], AT(packed + k * TILE_COLUMNS + v * LANES));
        for (int r = 0; r < TILE_ROWS; r++) {
            double* row = out[i + r];
            for (int v = 0; v < vectors; v++) ADD_MULTIPLE(AT(row + column[v]), -1.0, sum[r][v]);
        }
    }
}

/* out[i][column[v] + l] -= sum over k < depth of L[i, k] packed[k, v LANES + l], for v < vectors <= TILE_VECTORS. */
INLINE void subtract_product_body(
    const double* L, ptrdiff_t stride, int rows, int depth, const double* packed, const int* column, int vectors,
    double* const* out
) {
    /* With a constant count the sums stay in registers. */
    if (vectors == 1) subtract_tiles(L, stride, rows, depth, packed, column, 1, out);
    else if (vectors == 2) subtract_tiles(L, stride, rows, depth, packed, column, 2, out);
    else subtract_tiles(L, stride, rows, depth, packed, column, 3, out);
}
FOR_EACH_PROCESSOR(
    subtract_product,
    (const double* L, ptrdiff_t stride, int rows, int depth, const double* packed, const int* column, int vectors,
     double* const* out),
    (L, stride, rows, depth, packed, column, vectors, out)
)

INLINE void transpose(Vector* v) {
    Vector a = {LANE(v[0], 0), LANE(v[1], 0), LANE(v[0], 2), LANE(v[1], 2)};
    Vector b = {LANE(v[0], 1), LANE(v[1], 1), LANE(v[0], 3), LANE(v[1], 3)};
    Vector c = {LANE(v[2], 0), LANE(v[3], 0), LANE(v[2], 2), LANE(v[3], 2)};
    Vector d = {LANE(v[2], 1), LANE(v[3], 1), LANE(v[2], 3), LANE(v[3], 3)};
    v[0] = (Vector) {LANE(a, 0), LANE(a, 1), LANE(c, 0), LANE(c, 1)};
    v[1] = (Vector) {LANE(b, 0), LANE(b, 1), LANE(d, 0), LANE(d, 1)};
    v[2] = (Vector) {LANE(a, 2), LANE(a, 3), LANE(c, 2), LANE(c, 3)};
    v[3] = (Vector) {LANE(b, 2), LANE(b, 3), LANE(d, 2), LANE(d, 3)};
}

/* Forward substitution in LANES rows at once. x[j] holds their entries in column j. */
INLINE void substitute_tiles(
    const double* diagonal, ptrdiff_t stride, const double* inverse, int first, const int width, int rows,
    double* const* out
) {
    const int whole = width - width % LANES;
    for (int i = 0; i < rows; i += LANES) {
        double* a[LANES] = {out[i] + first, out[i + 1] + first, out[i + 2] + first, out[i + 3] + first};
        Vector x[TILE_COLUMNS] = {{0}};
        UNROLL for (int j = 0; j < whole; j++) x[j] = AT(a[j % LANES] + j - j % LANES);
        UNROLL for (int j = 0; j < whole; j += LANES) transpose(x + j);
        UNROLL for (int j = whole; j < width; j++) x[j] = (Vector) {a[0][j], a[1][j], a[2][j], a[3][j]};
        UNROLL for (int k = 0; k < width; k++) {
            UNROLL for (int j = k + 1; j < width; j++) ADD_MULTIPLE(x[j], -diagonal[j * stride + k], x[k]);
            MULTIPLY(x[k], inverse[k]);
        }
        UNROLL for (int j = 0; j < whole; j += LANES) transpose(x + j);
        UNROLL for (int j = 0; j < whole; j++) AT(a[j % LANES] + j - j % LANES) = x[j];
        UNROLL for (int j = whole; j < width; j++)
            for (int r = 0; r < LANES; r++) a[r][j] = LANE(x[j], r);
    }
}

/* The `width` entries a of each row, from `first` on, become a U^-1 D^-1. U' is the unit triangle at `diagonal`. */
INLINE void substitute_body(
    const double* diagonal, ptrdiff_t stride, const double* inverse, int first, int width, int rows, double* const* out
) {
#define WIDTH(constant) case constant: substitute_tiles(diagonal, stride, inverse, first, constant, rows, out); break;
    switch (width) {
        WIDTH(1) WIDTH(2) WIDTH(3) WIDTH(4) WIDTH(5) WIDTH(6) WIDTH(7) WIDTH(8) WIDTH(9) WIDTH(10) WIDTH(11) WIDTH(12)
    }
}
FOR_EACH_PROCESSOR(
    substitute,
    (const double* diagonal, ptrdiff_t stride, const double* inverse, int first, int width, int rows, double* const* out),
    (diagonal, stride, inverse, first, width, rows, out)
)

/* y[row[i]] -= sum over k < depth of L[i, k] x[k]. x must be padded with zeros to whole vectors. */
INLINE void subtract_rows_body(
    const double* L, ptrdiff_t stride, int rows, int depth, const double* x, const int* row, double* y
) {
    for (int i = 0; i < rows; i += TILE_ROWS, L += TILE_ROWS * stride) {
        Vector sum[TILE_ROWS] = {{0}};
        for (ptrdiff_t k = 0; k < depth; k += LANES) {
            PREFETCH(L + 2 * TILE_ROWS * stride + TILE_ROWS * k);
            PREFETCH(L + 2 * TILE_ROWS * stride + TILE_ROWS * k + 2 * LANES);
            for (int r = 0; r < TILE_ROWS; r++) ADD_PRODUCT(sum[r], AT(L + r * stride + k), AT(x + k));
        }
        for (int r = 0; r < TILE_ROWS; r++)
            if (i + r < rows) y[row[i + r]] -= (LANE(sum[r], 0) + LANE(sum[r], 2)) + (LANE(sum[r], 1) + LANE(sum[r], 3));
    }
}
FOR_EACH_PROCESSOR(
    subtract_rows,
    (const double* L, ptrdiff_t stride, int rows, int depth, const double* x, const int* row, double* y),
    (L, stride, rows, depth, x, row, y)
)

/* x[k] -= sum over i < rows of L[i, k] y[row[i]], for k < depth. x must have room for whole vectors. */
INLINE void subtract_columns_body(
    const double* L, ptrdiff_t stride, int rows, int depth, double* x, const int* row, const double* y
) {
    for (int i = 0; i < rows; i += TILE_ROWS, L += TILE_ROWS * stride) {
        double weight[TILE_ROWS];
        for (int r = 0; r < TILE_ROWS; r++) weight[r] = i + r < rows ? y[row[i + r]] : 0;
        for (ptrdiff_t k = 0; k < depth; k += LANES) {
            Vector sum = {0};
            PREFETCH(L + 2 * TILE_ROWS * stride + TILE_ROWS * k);
            PREFETCH(L + 2 * TILE_ROWS * stride + TILE_ROWS * k + 2 * LANES);
            for (int r = 0; r < TILE_ROWS; r++) ADD_MULTIPLE(sum, weight[r], AT(L + r * stride + k));
            ADD_MULTIPLE(AT(x + k), -1.0, sum);
        }
    }
}
FOR_EACH_PROCESSOR(
    subtract_columns,
    (const double* L, ptrdiff_t stride, int rows, int depth, double* x, const int* row, const double* y),
    (L, stride, rows, depth, x, row, y)
)
