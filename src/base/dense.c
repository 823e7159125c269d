/* LAPACK stores by columns, so its triangles are the mirror images of ours. */
#if defined(WDRO_USE_LAPACK) && !defined(_DEFAULT_SOURCE)
#define _DEFAULT_SOURCE
#endif
#include "base/dense.h"

#include "base/simd.h"
#include "base/vector.h"

#ifdef WDRO_USE_LAPACK
#include <cblas.h>
#include <lapacke.h>
#ifdef __unix__
#include <sys/mman.h>
#endif
#endif

enum {
    DENSE_LIBRARY_WORK = 100000,   /* for fewer multiplications, a call costs more than it saves */
    DENSE_LIBRARY_MEGABYTES = 144, /* OpenBLAS's buffer of 128 MB, and a thread's stack */
    DENSE_ROWS = 4,                /* a tile of a product that stays in the vector registers */
    DENSE_COLUMNS = 8
};

bool wdro_dense_library_fits(int threads) {
#if defined(WDRO_USE_LAPACK) && defined(MAP_ANONYMOUS)
    size_t bytes = wdro_at(threads, DENSE_LIBRARY_MEGABYTES << 20);
    void *trial = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return trial != MAP_FAILED && munmap(trial, bytes) == 0;
#else
    return threads > 0;
#endif
}

/* target [n] -= sum over k < count of u[k, 0] * u[k, 0 .. n-1], four rows of u at a time. */
WDRO_KERNEL static void dense_update_row(int n, int count, const double *u, int stride,
                                         double *restrict target) {
    int k = 0;
    for (; k + 4 <= count; k += 4) {
        const double *a = u + wdro_at(k, stride), *b = a + stride, *c = b + stride, *d = c + stride;
        double a0 = a[0], b0 = b[0], c0 = c[0], d0 = d[0];
        for (int j = 0; j < n; j++) {
            target[j] -= a0 * a[j] + b0 * b[j] + c0 * c[j] + d0 * d[j];
        }
    }
    for (; k < count; k++) {
        const double *row = u + wdro_at(k, stride);
        wdro_axpy(n, -row[0], row, target);
    }
}

#ifdef WDRO_USE_LAPACK
/* As wdro_panel_factor for sign 1. False, with the panel as it was, if a pivot is lost in rounding.
 */
static bool dense_lapack_panel(int n, int count, const double *least, double *a) {
    double diagonal[DENSE_PANEL];
    for (int i = 0; i < count; i++) {
        diagonal[i] = a[wdro_at(i, n + 1)];
        a[wdro_at(i, n + 1)] += least[i];
        for (int j = 0; j < i; j++) {
            a[wdro_at(i, n) + (size_t)j] = a[wdro_at(j, n) + (size_t)i];
        }
    }
    bool sound = LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', count, a, n) == 0;
    for (int i = 0; sound && i < count; i++) {
        sound = a[wdro_at(i, n + 1)] >= sqrt(least[i]);
    }
    if (sound) {
        cblas_dtrsm(CblasRowMajor, CblasLeft, CblasUpper, CblasTrans, CblasNonUnit, count,
                    n - count, 1, a, n, a + count, n);
        return true;
    }
    for (int i = 0; i < count; i++) {
        a[wdro_at(i, n + 1)] = diagonal[i];
        for (int j = 0; j < i; j++) {
            a[wdro_at(j, n) + (size_t)i] = a[wdro_at(i, n) + (size_t)j];
        }
    }
    return false;
}
#endif

void wdro_panel_factor(int n, int count, double sign, const double *least, double *a,
                       bool library) {
    for (int i = 0; sign < 0 && i < count; i++) {
        wdro_scale(n - i, -1, a + wdro_at(i, n + 1));
    }
#ifdef WDRO_USE_LAPACK
    if (library && wdro_at(count * count / 2, n) >= DENSE_LIBRARY_WORK &&
        dense_lapack_panel(n, count, least, a)) {
        return;
    }
#endif
    (void)library;
    for (int i = 0; i < count; i++) {
        double *row = a + wdro_at(i, n + 1);
        dense_update_row(n - i, i, a + i, n, row);
        double root = sqrt(fabs(row[0]) + least[i]);
        wdro_scale(n - i - 1, 1 / root, row + 1);
        row[0] = root;
    }
}

void wdro_panel_normalize(int n, int count, double sign, double *a) {
    for (int i = 0; i < count; i++) {
        double *row = a + wdro_at(i, n + 1), reciprocal = 1 / row[0];
        wdro_scale(n - i - 1, reciprocal, row + 1);
        row[0] = sign * reciprocal * reciprocal;
    }
}

WDRO_KERNEL static void dense_forward(int n, int count, const double *a, double *restrict t) {
    for (int i = 0; i < count; i++) {
        const double *row = a + wdro_at(i, n), value = t[i];
        for (int j = i + 1; j < n; j++) {
            t[j] -= value * row[j];
        }
    }
}

void wdro_panel_forward(int n, int count, const double *a, double *t) {
    dense_forward(n, count, a, t);
}

WDRO_KERNEL static void dense_backward(int n, int count, const double *a, double *restrict t) {
    for (int i = count - 1; i >= 0; i--) {
        const double *row = a + wdro_at(i, n);
        double sums[DENSE_COLUMNS] = {0}, total = 0;
        int j = i + 1;
        for (; j + DENSE_COLUMNS <= n; j += DENSE_COLUMNS) {
            WDRO_INDEPENDENT for (int c = 0; c < DENSE_COLUMNS; c++) {
                sums[c] += row[j + c] * t[j + c];
            }
        }
        for (; j < n; j++) {
            total += row[j] * t[j];
        }
        for (int c = 0; c < DENSE_COLUMNS; c++) {
            total += sums[c];
        }
        t[i] -= total;
    }
}

void wdro_panel_backward(int n, int count, const double *a, double *t) {
    dense_backward(n, count, a, t);
}

WDRO_INLINE void dense_product_tile(int rows, int columns, int depth, const double *u,
                                    const double *v, int stride, double *product, int length) {
    double sums[DENSE_ROWS][DENSE_COLUMNS] = {{0}};
    for (int k = 0; k < depth; k++, u += stride, v += stride) {
        for (int r = 0; r < rows; r++) {
            WDRO_INDEPENDENT for (int c = 0; c < columns; c++) {
                sums[r][c] += u[r] * v[c];
            }
        }
    }
    for (int r = 0; r < rows; r++) {
        WDRO_INDEPENDENT for (int c = 0; c < columns; c++) {
            product[wdro_at(r, length) + (size_t)c] = sums[r][c];
        }
    }
}

/* The last tile of each row and column overlaps the one before, so that it is whole too. */
WDRO_KERNEL static void dense_product(int rows, int columns, int depth, const double *u,
                                      const double *v, int stride, double *product) {
    int height = wdro_min_int(rows, DENSE_ROWS), width = wdro_min_int(columns, DENSE_COLUMNS);
    for (int j = 0; j < columns; j += width) {
        for (int i = 0; i < rows; i += height) {
            int r = wdro_min_int(i, rows - height), c = wdro_min_int(j, columns - width);
            double *tile = product + wdro_at(r, columns) + c;
            if (height == DENSE_ROWS && width == DENSE_COLUMNS) {
                dense_product_tile(DENSE_ROWS, DENSE_COLUMNS, depth, u + r, v + c, stride, tile,
                                   columns);
            } else {
                dense_product_tile(height, width, depth, u + r, v + c, stride, tile, columns);
            }
        }
    }
}

void wdro_dense_product(int rows, int columns, int depth, const double *u, const double *v,
                        int stride, double *product, bool library) {
#ifdef WDRO_USE_LAPACK
    if (library && wdro_at(rows * depth, columns) >= DENSE_LIBRARY_WORK) {
        cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, rows, columns, depth, 1, u, stride, v,
                    stride, 0, product, columns);
        return;
    }
#endif
    (void)library;
    dense_product(rows, columns, depth, u, v, stride, product);
}
